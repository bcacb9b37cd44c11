# The leaderboard's conditions and limit, so that with dataset=exyaleb stored=true the rivals come from the store.
title: Accuracy after the same tuning
report: table
methods: [huber_lrc, lrc, crc, igo]
reference: huber_lrc
methods_as_rows: true
tuned: true
limit: 210
conditions:
  - {label: 60% block, dataset: synthetic, corruption: block, levels: [0.6]}
  - {label: 60% mixed, dataset: synthetic, corruption: mix, levels: [0.6]}
