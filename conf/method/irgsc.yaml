_target_: uwlla.baselines.IRGSC
meta:
  label: IRGSC
  note: reconstruction
  ranges:
    lam: {low: 1.0e-4, high: 3.0e-2, log: true, default: 1.0e-3}
    p: {low: 0.5, high: 2.0, most: 2.0, default: 1.0}
    keep: {low: 0.35, high: 0.9, default: 0.6}
  thorough: {tol: 0.01, max_passes: 100}   # the stopping rule of UWLLA and F-LR-IRNNLS
  unsourced: [lam, p, keep]
# No source: from `uwlla-tune method=irgsc --unsourced`, which chooses the same with pixel noise and without.
lam: 0.000909
p: 1.28
keep: 0.51
# Ours, after RRC's code.
max_passes: 15
tol: 0.05
dtype: float32
n_jobs: -1
