_target_: uwlla.baselines.HQ
meta:
  label: HQ-M
  ranges:
    gamma: {low: 3.0e-4, high: 2.0e-2, log: true}
    scale: {low: 0.08, high: 1.5, log: true}
    label: {choices: [plain, robust]}
    solver: {choices: [feature_sign, alternation]}
  thorough: {max_passes: 300}
form: multiplicative
solver: feature_sign   # the code of He et al. 2014
loss: welsch   # their code
label: plain   # their paper
gamma: 0.001   # inferred from six published cells, as the closer of two values; their demo has 0.005
scale: 0.5     # their code
# Ours: these set how exactly solver=alternation solves the problem.
max_passes: 100
tol: 1.0e-3
lasso_tol: 0.01
dtype: float32
n_jobs: -1
