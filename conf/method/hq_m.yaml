_target_: uwlla.baselines.HQ
meta: {label: HQ-M}
form: multiplicative
loss: welsch
label: plain
gamma: 0.005
scale: 0.5
max_passes: 20
tol: 1.0e-3
lasso_tol: 0.01
dtype: float32
n_jobs: -1
