defaults:
  - spatial_mixture
  - _self_
meta: {label: "Mixture, fixed pose"}
slack: 0.0
