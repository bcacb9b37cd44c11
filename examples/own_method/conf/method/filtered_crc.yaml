# The removal of impulses goes before any method, by this file alone.
_target_: sklearn.pipeline.make_pipeline
meta: {label: Filtered CRC}
_args_:
  - _target_: uwlla.baselines.ImpulseFilter
  - _target_: uwlla.baselines.CRC
