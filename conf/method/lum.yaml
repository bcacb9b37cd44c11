_target_: uwlla.baselines.LUM
meta:
  label: LUM
  note: reconstruction
  ranges:
    scale: {choices: [relative, fixed], default: relative}
    b: {low: 3.0, high: 30.0, log: true, default: 5.0}
    lambda1: {low: 0.05, high: 1.5, log: true, default: 1.0}
    c: {low: 0.5, high: 20.0, log: true, default: 1.0}
  thorough: {tol: 0.01, max_passes: 100}   # the stopping rule of UWLLA and F-LR-IRNNLS
  unsourced: [scale, b, lambda1, c]
# No source: from `uwlla-tune method=lum --unsourced`.
scale: "${by_corruption:{default: fixed, noise: relative}}"
b: "${by_corruption:{default: 23.5, noise: 20.4}}"
lambda1: "${by_corruption:{default: 0.206, noise: 0.109}}"
c: "${by_corruption:{default: 0.843, noise: 6.71}}"
# No source either, but a search takes at most four settings: the class's defaults.
lambda2: 0.01
steps_per_pass: 8
min_passes: 10
tol: 0.05
# Ours. Under a block the weights settle slowly, and the class's 15 passes cut them short.
max_passes: 60
shortcuts: true
dtype: float32
n_jobs: -1
