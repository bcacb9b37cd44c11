_target_: uwlla.baselines.LRC
meta:
  label: LRC   # It has no setting, so there is nothing to tune.
dtype: float32
n_jobs: -1
