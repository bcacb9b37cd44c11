defaults:
  - procrc
  - _self_
meta: {label: R-ProCRC}
robust: true
