_target_: uwlla.baselines.RRC
meta: {label: RRC-L2}
penalty: l2
lam: 1.0e-3
quantile: "${by_corruption:{default: 0.6, none: 0.8, pixel: 0.5}}"
max_passes: 30
tol: 0.05
dtype: float32
n_jobs: -1
