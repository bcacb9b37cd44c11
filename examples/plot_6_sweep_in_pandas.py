"""
How do I get a sweep into pandas?
=================================

``evaluate`` runs every method at every level and seed, and gives a row for each.
"""

import matplotlib.pyplot as plt

from uwlla import evaluate, plot_curves

frame = evaluate(["crc", "lrc", "igo"], corruption="block", levels=[0.1, 0.3, 0.5], seeds=[0, 1])
print(frame.pivot_table("accuracy", index="level", columns="method"))

plot_curves(frame, ax=plt.gca())
plt.show()

# %%
# ``read_records()`` gives the shipped records of the real data sets, which ``plot_curves`` and ``compare`` take too.
