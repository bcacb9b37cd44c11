_target_: uwlla.UWLLA
meta: {label: UWLLA}
# The paper's constants.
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
max_passes: 100
max_steps: 1000
tol: 0.01
shortcuts: true
dtype: float32
n_jobs: -1
