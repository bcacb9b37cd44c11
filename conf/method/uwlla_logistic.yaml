defaults:
  - uwlla
  - _self_
meta: {label: "UWLLA, logistic weights"}
weight: logistic
