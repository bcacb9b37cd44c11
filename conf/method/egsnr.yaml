_target_: uwlla.baselines.EGSNR
meta:
  label: EGSNR
  note: not from the paper
  ranges:
    alpha: {low: 0.03, high: 3.0, log: true}
    beta: {low: 0.003, high: 0.3, log: true}
    delta: {low: 0.1, high: 10.0, log: true}
    unit_length: {choices: [true, false]}
# The code of Zhang et al. 2022.
alpha: 1.0
beta: 0.1
delta: 1.0
gamma: 3.0
max_steps: 200
tol: 1.0e-3
# No source. On ORL it names more probes than intensities from 0 to 1 do.
unit_length: true
dtype: float32
n_jobs: -1
