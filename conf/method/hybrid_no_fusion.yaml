defaults:
  - hybrid
  - _self_
meta: {label: "Hybrid, the network alone names"}
balance: 0.0
