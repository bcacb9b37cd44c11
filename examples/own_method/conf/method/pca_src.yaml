_target_: sklearn.pipeline.make_pipeline
meta: {label: PCA and SRC}
_args_:
  - {_target_: sklearn.decomposition.PCA, n_components: 80}
  - _target_: uwlla.baselines.SRC
