_target_: uwlla.baselines.SRC
meta: {label: SRC}
tol: 2.0e-3
max_steps: 500
dtype: float32
n_jobs: -1
