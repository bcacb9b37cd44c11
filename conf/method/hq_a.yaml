_target_: uwlla.baselines.HQ
meta: {label: HQ-A}
form: additive
loss: welsch
label: plain
gamma: 0.005
scale: 0.5
max_passes: 20
tol: 1.0e-3
lasso_tol: 0.003
dtype: float32
n_jobs: -1
