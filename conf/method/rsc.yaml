_target_: uwlla.baselines.RSC
meta:
  label: RSC
  ranges:
    quantile: {low: 0.35, high: 0.9}
    lam: {low: 1.0e-4, high: 2.0e-2, log: true}
    steepness: {low: 1.0, high: 16.0, log: true}
  thorough: {tol: 0.01, max_passes: 100}   # the stopping rule of UWLLA and F-LR-IRNNLS
penalty: l1
# The demos of Yang et al. 2011, for blocks and for pixel noise.
# Their 0.005 and 0.002 stand beside a square without our 1/2.
lam: "${by_corruption:{default: 0.0025, pixel: 0.001}}"
quantile: "${by_corruption:{default: 0.7, pixel: 0.5}}"
steepness: "${by_corruption:{default: 8.0, pixel: 1.0}}"
max_passes: 10
tol: 0.05         # as for RRC
lasso_tol: 0.01   # ours: it sets how exactly a step is solved
dtype: float32
n_jobs: -1
