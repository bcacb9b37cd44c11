title: Accuracy against the number of training images
report: curves
methods: [huber_lrc, nearest_neighbour, crc, igo]
reference: huber_lrc
seeds: [0, 1, 2]
spread: std
vary:
  dataset.train_per_class: [2, 4, 6]
conditions:
  - {label: 30% stripes, dataset: synthetic, corruption: stripes, levels: [0.3]}
