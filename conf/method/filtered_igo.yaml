defaults:
  - igo
  - _self_
_target_: uwlla.baselines.FilteredIGO
meta: {label: Filtered IGO}
