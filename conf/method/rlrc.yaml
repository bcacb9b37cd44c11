_target_: uwlla.baselines.RLRC
meta:
  label: RLRC
  note: reconstruction
  ranges:
    k: {low: 0.3, high: 3.0, log: true}
    label: {choices: [plain, robust], default: plain}
  unsourced: [label]
k: 1.345   # Huber's usual constant
# No source: from `uwlla-tune method=rlrc --unsourced`, which chooses the same with pixel noise and without.
label: robust
# Ours: these set how exactly the problem is solved.
max_steps: 100
tol: 1.0e-3
dtype: float32
n_jobs: -1
