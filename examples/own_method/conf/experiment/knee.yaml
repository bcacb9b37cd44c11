title: The knee of Huber's loss, against the level
report: grid
methods: [huber_lrc]
vary:
  method.knee: [0.003, 0.03, 0.3]
  level: [0.4, 0.5, 0.6]
conditions:
  - {label: Stripes, dataset: synthetic, corruption: stripes}
