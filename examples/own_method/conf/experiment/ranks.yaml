title: Cumulative match characteristic
report: ranks
methods: [huber_lrc, crc, igo]
reference: huber_lrc
seeds: [0, 1, 2]
spread: std
conditions:
  - {label: 50% mixed, dataset: synthetic, corruption: mix, levels: [0.5]}
