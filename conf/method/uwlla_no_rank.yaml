defaults:
  - uwlla
  - _self_
meta: {label: "UWLLA, no rank term"}
lambda1: 0.0
