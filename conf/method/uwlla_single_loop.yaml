defaults:
  - uwlla
  - _self_
meta: {label: "UWLLA, single loop"}
# Algorithm 1 as printed. A pass is one step, so the cap gives it about as many steps as the default takes.
loops: single
max_passes: 500
tol: 1.0e-5
