# Any subset of a stored cell's probes comes from the store too.
title: Accuracy against the size of the block
report: curves
methods: [huber_lrc, rrc_l2, nmr, uwlla]
reference: huber_lrc
subjects: test
limit: 50
figure: {font: serif, xlabel: "Occluded area (%)"}
conditions:
  - {label: Block occlusion, dataset: synthetic, corruption: block, levels: [0.2, 0.4, 0.6]}
