_target_: uwlla.baselines.RMR
meta:
  label: RMR
  note: reconstruction
  ranges:
    penalty: {choices: [log_sum, atan, lp, log_exp], default: log_sum}
    lam: {low: 0.1, high: 30.0, log: true, default: 1.0}
    width: {low: 0.2, high: 5.0, log: true, default: 1.0}
    unit_length: {choices: [false, true], default: true}
  thorough: {max_steps: 100, steps_per_pass: 30, max_passes: 6}
  unsourced: [penalty, lam, width, unit_length]
# No source: from `uwlla-tune method=rmr --unsourced`.
penalty: atan
lam: "${by_corruption:{default: 0.16, noise: 23.5}}"
width: "${by_corruption:{default: 0.933, noise: 3.12}}"
unit_length: "${by_corruption:{default: true, noise: false}}"
# No source either, but a search takes at most four settings.
p: 0.5
# Ours: these set how exactly the problem is solved.
mu: 10.0
eps_abs: 1.0e-6
eps_rel: 1.0e-3
max_steps: 50
steps_per_pass: 15
max_passes: 3
tol: 0.01
shortcuts: true
dtype: float32
n_jobs: -1
