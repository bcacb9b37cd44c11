_target_: uwlla.baselines.SRC
meta:
  label: SRC
  # Its problem has no constant. How exactly it is solved is all that there is to tune.
  ranges:
    tol: {low: 1.0e-3, high: 0.1, log: true}
tol: 2.0e-3
max_steps: 500
dtype: float32
n_jobs: -1
