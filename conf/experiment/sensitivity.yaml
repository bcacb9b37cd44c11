title: "Sensitivity of UWLLA to alpha1 and beta1"
report: sensitivity
subjects: all   # as the paper does; nothing is chosen from this plot
limit: 76
methods: [uwlla]
# One setting changes at a time, over the ranges that the paper names.
vary:
  alpha1: [1.0, 1.35, 1.7, 2.0]
  beta1: [0.05, 0.07, 0.11, 0.15]
conditions:
  - {label: 60% block, dataset: exyaleb, corruption: block, levels: [0.6]}
  - {label: 60% mixed, dataset: exyaleb, corruption: mix, levels: [0.6]}
