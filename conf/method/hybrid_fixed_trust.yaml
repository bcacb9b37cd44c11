defaults:
  - hybrid
  - _self_
meta: {label: "Hybrid, fixed trust"}
judge: false
