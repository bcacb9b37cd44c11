defaults:
  - hybrid
  - _self_
meta: {label: "Hybrid, no shortlist"}
shortlist: null
