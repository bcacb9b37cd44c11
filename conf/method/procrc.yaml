_target_: uwlla.baselines.ProCRC
meta:
  label: ProCRC
  note: not from the paper
  ranges:
    robust: {choices: [false, true], default: false}
    gamma: {low: 1.0e-4, high: 0.1, log: true}
    lam: {low: 1.0e-3, high: 1.0, log: true}
# A third party's demo, since the authors' was not at hand.
gamma: 1.0e-3
lam: 1.0e-2
robust: false
max_passes: 10   # the authors' code
dtype: float32
n_jobs: -1
