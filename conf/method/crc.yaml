_target_: uwlla.baselines.CRC
meta:
  label: CRC
  ranges:
    lam: {low: 1.0e-5, high: 1.0, log: true}
lam: 1.0e-3   # Zhang, Yang and Feng 2011
dtype: float32
n_jobs: -1
