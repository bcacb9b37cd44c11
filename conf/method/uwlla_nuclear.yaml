defaults:
  - uwlla
  - _self_
meta: {label: "UWLLA, plain nuclear norm"}
rank: nuclear
