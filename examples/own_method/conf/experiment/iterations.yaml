title: Convergence
report: convergence
methods: [huber_lrc, rrc_l2, uwlla]
reference: huber_lrc
limit: 10
conditions:
  - {label: 30% block, dataset: synthetic, corruption: block, levels: [0.3]}
