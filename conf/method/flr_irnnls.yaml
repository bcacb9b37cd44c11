_target_: uwlla.baselines.FLRIRNNLS
meta: {label: F-LR-IRNNLS}
lambda_star: 0.01
quantile: 0.6
rho1: 1.0
rho2: 0.1
max_passes: 100
max_steps: 1000
tol: 0.01
shortcuts: true
dtype: float32
n_jobs: -1
