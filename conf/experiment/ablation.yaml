title: "Ablation: what each part of UWLLA adds"
report: table
methods_as_rows: true
limit: 152
methods: [uwlla, uwlla_no_rank, uwlla_nuclear, uwlla_logistic, uwlla_single_loop, uwlla_derivative, uwlla_exact_ridge]
conditions:
  - {label: "Yale B, 60% block", dataset: exyaleb, corruption: block, levels: [0.6]}
  - {label: "Yale B, 60% mixed", dataset: exyaleb, corruption: mix, levels: [0.6]}
  - {label: "AR, sunglasses", dataset: ar, corruption: sunglass, settings: {dataset.session: both}}
  - {label: "AR, scarf", dataset: ar, corruption: scarf, settings: {dataset.session: both}}
