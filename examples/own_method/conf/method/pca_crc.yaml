_target_: sklearn.pipeline.make_pipeline
meta: {label: PCA and CRC}
_args_:
  - {_target_: sklearn.decomposition.PCA, n_components: 80}
  - _target_: uwlla.baselines.CRC
