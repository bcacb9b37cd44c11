defaults:
  - hybrid
  - _self_
meta: {label: "Hybrid, no repair"}
repair: false
