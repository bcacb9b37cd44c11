_target_: uwlla.baselines.HQ
meta: {label: HQ-M}
form: multiplicative
loss: welsch
label: plain
gamma: 0.001
scale: "${by_corruption:{default: 0.5, sunglass: 0.2, sunglass_mix: 0.2, scarf_mix: 0.2}}"
max_passes: 20
tol: 1.0e-3
lasso_tol: 0.01
dtype: float32
n_jobs: -1
