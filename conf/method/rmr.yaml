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
# No source: from `uwlla-tune method=rmr --unsourced`.
penalty: atan
lam: "${by_corruption:{default: 0.16, noise: 23.5}}"
width: "${by_corruption:{default: 0.933, noise: 3.12}}"
# No source either. Another scale of the images would mostly stand for another lam.
unit_length: true
p: 0.5
# Ours: these set how exactly the problem is solved.
mu: 30.0
eps_abs: 1.0e-6
eps_rel: 1.0e-3
max_steps: 50
steps_per_pass: 15
max_passes: 3
tol: 0.01
shortcuts: true
dtype: float32
n_jobs: -1
