title: Accuracy against noise
report: curves
methods: [huber_lrc, nearest_neighbour, crc, igo]
reference: huber_lrc
seeds: [0, 1, 2]
spread: std
conditions:
  - {label: Gaussian noise, dataset: synthetic, corruption: gaussian, levels: [0.1, 0.2, 0.4, 0.6]}
