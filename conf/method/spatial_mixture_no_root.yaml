defaults:
  - spatial_mixture
  - _self_
meta: {label: "Mixture, no square root"}
power: 1.0
