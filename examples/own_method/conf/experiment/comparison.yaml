title: Accuracy under four corruptions
report: table
methods: [huber_lrc, nearest_neighbour, crc, igo]
reference: huber_lrc
seeds: [0, 1, 2]
spread: std
conditions:
  - {label: 50% block, dataset: synthetic, corruption: block, levels: [0.5]}
  - {label: 50% stripes, dataset: synthetic, corruption: stripes, levels: [0.5]}
  - {label: 50% salt and pepper, dataset: synthetic, corruption: salt_pepper, levels: [0.5]}
  - {label: "50% stripes, in half the gallery too", dataset: synthetic, corruption: stripes, levels: [0.5], settings: {corruption.gallery: 0.5}}
