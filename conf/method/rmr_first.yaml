# The constants with which the reconstruction was first written, before any search. Every stage runs to its cap.
defaults:
  - rmr
  - _self_
meta: {label: "RMR, first constants"}
penalty: log_sum
lam: 1.0
width: 1.0
unit_length: true
mu: 10.0
eps_abs: 0.0
eps_rel: 0.0
tol: 0.0
