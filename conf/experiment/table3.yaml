title: "Table 3: unconstrained faces"
report: table
show_failures: true
methods_as_rows: true
# The first of these data sets that is present is used.
conditions:
  - {label: Clean, dataset: [lfwa, lfw_deepfunneled], corruption: none}
  - {label: 20% block, dataset: [lfwa, lfw_deepfunneled], corruption: block, levels: [0.2]}
  - {label: 20% mixed, dataset: [lfwa, lfw_deepfunneled], corruption: mix, levels: [0.2]}
  - {label: 40% block, dataset: [lfwa, lfw_deepfunneled], corruption: block, levels: [0.4]}
  - {label: 40% mixed, dataset: [lfwa, lfw_deepfunneled], corruption: mix, levels: [0.4]}
