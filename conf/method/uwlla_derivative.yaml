defaults:
  - uwlla
  - _self_
meta: {label: "UWLLA, other exponent"}
exponent: derivative
