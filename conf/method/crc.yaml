_target_: uwlla.baselines.CRC
meta: {label: CRC}
lam: 1.0e-3
dtype: float32
n_jobs: -1
