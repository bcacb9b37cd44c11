_target_: uwlla.baselines.RMR
meta:
  label: RMR
  note: reconstruction
  ranges:
    penalty: {choices: [log_sum, atan, lp, log_exp], default: log_sum}
    lam: {low: 0.02, high: 6.0, log: true, default: 1.0}
    width: {low: 0.2, high: 5.0, log: true, default: 1.0}
  thorough: {max_steps: 100, steps_per_pass: 30, max_passes: 6}
  unsourced: [penalty, lam, width]
# No source. Without pixel noise they are from `uwlla-tune method=rmr --unsourced`. With it, a search that also took
# pixels from 0 to 1 did better on the development subjects (16% against 11%), so its choice stands.
penalty: "${by_corruption:{default: log_sum, noise: atan}}"
lam: "${by_corruption:{default: 0.791, noise: 23.5}}"
width: "${by_corruption:{default: 1.71, noise: 3.12}}"
unit_length: "${by_corruption:{default: true, noise: false}}"
mu: "${by_corruption:{default: 30.0, noise: 10.0}}"
p: 0.5
# Ours: these set how exactly the problem is solved.
eps_abs: 1.0e-6
eps_rel: 1.0e-3
max_steps: 50
steps_per_pass: 15
max_passes: 3
tol: 0.01
shortcuts: true
dtype: float32
n_jobs: -1
