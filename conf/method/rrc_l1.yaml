_target_: uwlla.baselines.RRC
meta: {label: RRC-L1}
penalty: l1
lam: 1.0e-4
quantile: "${by_corruption:{default: 0.6, none: 0.8, pixel: 0.5}}"
max_passes: 15
tol: 0.05
lasso_tol: 0.01
dtype: float32
n_jobs: -1
