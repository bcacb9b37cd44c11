_target_: uwlla.baselines.IGO
meta: {label: IGO, note: not from the paper}
lam: 0.1
dtype: float32
n_jobs: -1
