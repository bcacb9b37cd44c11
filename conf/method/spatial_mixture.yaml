_target_: uwlla.SpatialMixture
meta: {label: Spatial mixture, note: not from the paper}
# One set of defaults, for every data set and corruption.
n_components: 40
window: 0.12
strip: 0.15
search: 1.0
dtype: float32
n_jobs: -1
