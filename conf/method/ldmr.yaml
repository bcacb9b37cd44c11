_target_: uwlla.baselines.LDMR
meta:
  label: LDMR
  note: not from the paper
  ranges:
    alpha: {low: 0.03, high: 5.0, log: true}
    beta: {low: 1.0e-4, high: 1.0e-2, log: true}
    delta: {low: 0.3, high: 6.0, log: true}
    unit_length: {choices: [false, true], default: false}
  thorough: {max_steps: 500}
  unsourced: [unit_length]
# The code of Zhang et al. 2020.
alpha: 0.5
beta: 1.0e-3
delta: 2.0
max_steps: 100
tol: 1.0e-3
# No source: from `uwlla-tune method=ldmr --unsourced`.
unit_length: "${by_corruption:{default: false, noise: true}}"
shortcuts: true
dtype: float32
n_jobs: -1
