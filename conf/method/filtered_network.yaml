defaults:
  - network
  - _self_
_target_: uwlla.baselines.FilteredNetwork
meta: {label: Filtered network}
