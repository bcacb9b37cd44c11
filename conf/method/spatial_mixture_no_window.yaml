defaults:
  - spatial_mixture
  - _self_
meta: {label: "Mixture, no spatial prior"}
window: 1.0
