title: "Convergence of UWLLA"
report: convergence
limit: 76
methods: [uwlla, uwlla_single_loop]
vary:
  method.all.max_passes: [1, 3, 10, 30, 60, 100, 200]
conditions:
  - {label: 60% block, dataset: exyaleb, corruption: block, levels: [0.6]}
  - {label: 60% mixed, dataset: exyaleb, corruption: mix, levels: [0.6]}
