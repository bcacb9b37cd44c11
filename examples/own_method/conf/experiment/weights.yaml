title: What each method trusts
report: weights
methods: [huber_lrc, rrc_l2, uwlla]
probe: 1
conditions:
  - {label: 30% block, dataset: synthetic, corruption: block, levels: [0.3]}
