_target_: uwlla.baselines.FLRIRNNLS
meta:
  label: F-LR-IRNNLS
  ranges:
    # Beyond this ADMM is very slow to settle: on Yale B 0.11 takes over five times as long as the default.
    lambda_star: {low: 0.003, high: 0.06, log: true, most: 0.06}
    quantile: {low: 0.35, high: 0.9}
# Every constant is the default in the code of Iliadis et al. 2017 (github.com/miliadis/FIRC).
lambda_star: 0.01   # that code names 0.05 as the alternative
quantile: 0.6
rho1: 1.0
rho2: 0.1
max_passes: 100
max_steps: 1000
tol: 0.01
shortcuts: true
dtype: float32
n_jobs: -1
