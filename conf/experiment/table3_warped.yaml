title: "Table 3 again, after our own preprocessing"
report: table
notes: ["Each face is warped to a mean shape by its landmarks. That is our preprocessing and not the paper's, so no published value stands beside it."]
methods_as_rows: true
conditions:
  - {label: Clean, dataset: lfwa, settings: {dataset.landmarks: true}, corruption: none}
  - {label: 20% block, dataset: lfwa, settings: {dataset.landmarks: true}, corruption: block, levels: [0.2]}
  - {label: 20% mixed, dataset: lfwa, settings: {dataset.landmarks: true}, corruption: mix, levels: [0.2]}
  - {label: 40% block, dataset: lfwa, settings: {dataset.landmarks: true}, corruption: block, levels: [0.4]}
  - {label: 40% mixed, dataset: lfwa, settings: {dataset.landmarks: true}, corruption: mix, levels: [0.4]}
