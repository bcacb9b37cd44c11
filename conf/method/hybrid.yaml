_target_: uwlla.Hybrid
meta:
  label: Hybrid
  note: not from the paper, trained on outside faces
  ranges:
    balance: {low: 0.4, high: 2.5, log: true}
    power: {low: 0.25, high: 1.0}
    window: {low: 0.06, high: 0.3, log: true}
    last_scale: {low: 0.6, high: 2.0, log: true}
shortlist: 64
balance: 1.0
repair: true
judge: true
# As in spatial_mixture.yaml.
n_components: 40
window: 0.12
strip: 0.15
search: 1.0
power: 0.5
slack: 0.7
first_scale: 35.0
last_scale: 1.0
smooth_power: 3.0
# As in network.yaml.
model: null
channels: RGB
offset: 0.0
scale: 1.0
zoom: 1.0
padding: both
mirror: true
brighten: true
nearest: 0.0
dtype: float32
n_jobs: -1
