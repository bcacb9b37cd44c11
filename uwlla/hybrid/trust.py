NEUTRAL = 0


def gallery_order(*a):
    return 0


def fused(m, p, r, *a):
    return m
