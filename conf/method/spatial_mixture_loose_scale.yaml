defaults:
  - spatial_mixture
  - _self_
meta: {label: "Mixture, loose scale"}
first_scale: 25.0
last_scale: 1.5
