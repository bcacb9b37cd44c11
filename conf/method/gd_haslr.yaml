_target_: uwlla.baselines.GDHASLR
meta:
  label: GD-HASLR
  note: not from the paper
  ranges:
    slope: {low: 0.7, high: 20.0, log: true}
    shift: {low: 0.0, high: 1.0}
    alpha: {low: 10.0, high: 400.0, log: true}
    n_votes: {low: 1, high: 30, log: true}
# The code of Wu and Ding 2018.
slope: 7.3
shift: 0.51
alpha: 100.0
n_votes: 15
max_passes: 101
max_steps: 100
shortcuts: true
dtype: float32
n_jobs: -1
