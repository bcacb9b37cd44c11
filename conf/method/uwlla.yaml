_target_: uwlla.UWLLA
meta:
  label: UWLLA
  ranges:
    alpha1: {low: 0.9, high: 2.0}
    beta1: {low: 0.04, high: 0.25, log: true}
    lambda1: {low: 0.003, high: 0.03, log: true}
# The constants of Zhang, Gao and Zhou 2021, from their section on experiments.
alpha1: 1.7
beta1: "${by_corruption:{default: 0.07, noise: 0.11}}"
alpha2: 1.0
beta2: 0.7
lambda1: 0.01
lambda2: 1.0
rho1: 1.0
rho2: 0.1
# Readings of the paper; see docs/reproduction.md.
loops: nested
exponent: printed
ridge: printed
weight: correntropy
rank: correntropy
# The stopping rule is that of F-LR-IRNNLS's code.
max_passes: 100
max_steps: 1000
tol: 0.01
shortcuts: true
dtype: float32
n_jobs: -1
