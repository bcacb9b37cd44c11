_target_: uwlla.baselines.EGSNR
meta:
  label: EGSNR
  note: not from the paper
  ranges:
    # The penalties turn flat at gamma, which must exceed 1. An image of length 1 has no singular value so large, and the
    # method then loses its point. So the search keeps to pixels from 0 to 1, where a beta below 0.1 takes all for noise.
    alpha: {low: 0.3, high: 3.0, log: true}
    beta: {low: 0.1, high: 1.5, log: true, default: 0.3}
    delta: {low: 0.1, high: 3.0, log: true}
    unit_length: {choices: [false], default: false}
  thorough: {max_steps: 500}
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
