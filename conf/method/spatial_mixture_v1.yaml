defaults:
  - spatial_mixture
  - _self_
meta: {label: "Mixture, version 0.1"}
power: 1.0
slack: 0.0
first_scale: 25.0
last_scale: 1.5
smooth_power: 1.0
