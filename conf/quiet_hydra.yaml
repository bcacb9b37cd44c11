# @package _global_
# Hydra's own logs and folders would scatter files outside `output`.
defaults:
  - override /hydra/job_logging: none
  - override /hydra/hydra_logging: none

hydra:
  output_subdir: null
  run:
    dir: .
  sweep:
    dir: ${output}/launches/${now:%Y-%m-%d_%H-%M-%S_%f}
    subdir: .
  job:
    chdir: false
