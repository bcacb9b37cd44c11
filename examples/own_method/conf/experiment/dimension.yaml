title: Accuracy against the dimension
report: curves
methods: [pca_src, pca_crc]
vary:
  method.all._args_.0.n_components: [5, 10, 20, 40, 80]
conditions:
  - {label: Clean faces, dataset: synthetic, corruption: none}
