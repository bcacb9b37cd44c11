_target_: uwlla.baselines.IGO
meta:
  label: IGO
  note: not from the paper
  ranges:
    lam: {low: 1.0e-3, high: 10.0, log: true}
lam: 0.1   # ours
dtype: float32
n_jobs: -1
