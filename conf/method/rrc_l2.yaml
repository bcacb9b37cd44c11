_target_: uwlla.baselines.RRC
meta:
  label: RRC-L2
  ranges:
    quantile: {low: 0.35, high: 0.9}
    lam: {low: 1.0e-4, high: 5.0e-2, log: true}
  thorough: {tol: 0.01, max_passes: 100}   # the stopping rule of UWLLA and F-LR-IRNNLS
penalty: l2
lam: 1.0e-3   # Yang et al. 2013, and their code
# Their paper: 0.8 on clean images, 0.6 under occlusion, and 0.5 under pixel noise alone.
quantile: "${by_corruption:{default: 0.6, none: 0.8, pixel: 0.5}}"
max_passes: 30   # their code
tol: 0.05        # their code
dtype: float32
n_jobs: -1
