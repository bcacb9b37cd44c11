_target_: uwlla.baselines.NMR
meta: {label: NMR}
lam: 1.0
unit_length: "${by_corruption:{default: true, block: false}}"
mu: "${by_corruption:{default: 30.0, block: 1.0}}"
eps_abs: 1.0e-6
eps_rel: 1.0e-3
max_steps: 200
shortcuts: true
dtype: float32
n_jobs: -1
