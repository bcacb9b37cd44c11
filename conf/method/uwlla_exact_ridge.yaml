defaults:
  - uwlla
  - _self_
meta: {label: "UWLLA, exact ridge step"}
ridge: exact
