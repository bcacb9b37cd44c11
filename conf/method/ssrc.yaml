_target_: uwlla.baselines.SSRC
meta:
  label: SSRC
  ranges:
    lam: {low: 3.0e-4, high: 0.1, log: true}
lam: 0.01   # the port in Kasai's ClassifierToolbox
# Ours: these set how exactly the problem is solved.
tol: 1.0e-3
max_steps: 1000
dtype: float32
n_jobs: -1
