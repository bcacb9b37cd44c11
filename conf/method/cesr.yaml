_target_: uwlla.baselines.CESR
meta:
  label: CESR
  ranges:
    scale: {low: 0.25, high: 4.0, log: true}
    label: {choices: [plain, robust]}
# The code of He, Zheng and Hu 2011.
scale: 1.0
label: plain
max_passes: 200
dtype: float32
n_jobs: -1
