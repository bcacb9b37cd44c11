_target_: uwlla.baselines.HQ
meta:
  label: HQ-M
  ranges:
    gamma: {low: 3.0e-4, high: 2.0e-2, log: true}
    scale: {low: 0.08, high: 1.5, log: true}
    label: {choices: [plain, robust]}
form: multiplicative
loss: welsch   # the code of He et al. 2014
label: plain   # their paper
gamma: 0.005   # their code
scale: 0.5     # their code
# Ours: these set how exactly the problem is solved.
max_passes: 100
tol: 1.0e-3
lasso_tol: 0.01
dtype: float32
n_jobs: -1
