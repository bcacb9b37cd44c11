_target_: uwlla.baselines.HQ
meta: {label: HQ-A}
form: additive
loss: welsch
label: plain
gamma: "${by_corruption:{default: 0.001, sunglass: 0.005}}"
scale: "${by_corruption:{default: 0.5, sunglass_mix: 0.2, scarf_mix: 0.2}}"
max_passes: 20
tol: 1.0e-3
lasso_tol: 0.003
dtype: float32
n_jobs: -1
