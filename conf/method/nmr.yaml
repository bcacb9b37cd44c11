_target_: uwlla.baselines.NMR
meta:
  label: NMR
  ranges:
    unit_length: {choices: [false, true], default: false}
    mu: {low: 0.3, high: 100.0, log: true, default: 1.0}
    lam: {low: 0.03, high: 30.0, log: true}
  thorough: {max_steps: 500}
  unsourced: [unit_length]
lam: 1.0   # the preprint of Yang et al. 2017
# No source: from `uwlla-tune method=nmr --unsourced`, which chooses the same with pixel noise and without.
unit_length: true
# Ours: these set how exactly the problem is solved. A larger mu stops far from the optimum without unit_length.
mu: 3.0
eps_abs: 1.0e-6
eps_rel: 1.0e-3
max_steps: 200
shortcuts: true
dtype: float32
n_jobs: -1
