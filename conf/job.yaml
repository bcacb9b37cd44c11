# What a sweep hands to Hydra's launcher: a plan on disk, and the number of a cell in it.
defaults:
  - quiet_hydra
  - _self_

output: ???
cell: ???
wait: false
