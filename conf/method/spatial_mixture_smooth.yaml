defaults:
  - spatial_mixture
  - _self_
meta: {label: "Mixture, more smooth outliers"}
smooth_power: 1.0
