_target_: uwlla.baselines.LUM
meta: {label: LUM, note: reconstruction}
scale: "${by_corruption:{default: fixed, mix: relative, pixel: relative}}"
b: "${by_corruption:{default: 5.0, block: 10.0, sunglass: 20.0, scarf: 20.0, sunglass_mix: 10.0, scarf_mix: 10.0}}"
c: "${by_corruption:{default: 1.0, mix: 10.0}}"
lambda1: "${by_corruption:{default: 0.3, block: 1.0, mix: 0.08, pixel: 0.15}}"
lambda2: "${by_corruption:{default: 0.01, mix: 0.3}}"
steps_per_pass: 8
min_passes: 10
max_passes: "${by_corruption:{default: 15, mix: 30}}"
tol: 0.05
shortcuts: true
dtype: float32
n_jobs: -1
