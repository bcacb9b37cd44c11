title: "Table 3: unconstrained faces"
report: table
show_failures: true
methods_as_rows: true
conditions:
  - {label: Clean, dataset: lfwa, corruption: none}
  - {label: 20% block, dataset: lfwa, corruption: block, levels: [0.2]}
  - {label: 20% mixed, dataset: lfwa, corruption: mix, levels: [0.2]}
  - {label: 40% block, dataset: lfwa, corruption: block, levels: [0.4]}
  - {label: 40% mixed, dataset: lfwa, corruption: mix, levels: [0.4]}
