"""UWLLA: unified weight learning and low-rank approximation (Zhang, Gao and Zhou, 2021).

Read ``equations.py`` beside the paper: it has each step as printed, for one probe. ``classifier.py`` gives the same
answers faster, from parts in ``uwlla/numerics/`` that F-LR-IRNNLS shares.

    The paper      As printed, in equations.py    Faster, in numerics/
    eq. 13, 28     pixel_weights                  weights.correntropy
    eq. 30         shrink_pixels                  admm._weighted_shrink
    eq. 14, 31     shrink_singular_values         svt.shrink; its speed-up is svt_tracking.py
    eq. 32         nonnegative_copy               admm.ReweightedAdmm._follow
    eq. 35         PlainUwlla.coefficients        the same; its speed-up is products.py
    Algorithm 1    PlainUwlla.solve               admm.ReweightedAdmm.solve
    eq. 36         PlainUwlla.class_errors        gallery.Gallery.class_errors
"""
