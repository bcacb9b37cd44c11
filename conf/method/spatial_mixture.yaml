_target_: uwlla.SpatialMixture
meta:
  label: Spatial mixture
  note: not from the paper
  ranges:
    power: {low: 0.25, high: 1.0}
    window: {low: 0.06, high: 0.3, log: true}
    last_scale: {low: 0.6, high: 2.0, log: true}
    smooth_power: {low: 0.8, high: 6.0, log: true}
# One set of defaults, for every data set and corruption, chosen on the development subjects and ORL.
n_components: 40
window: 0.12
strip: 0.15
search: 1.0
power: 0.5
slack: 0.7
first_scale: 35.0
last_scale: 1.0
smooth_power: 3.0
dtype: float32
n_jobs: -1
