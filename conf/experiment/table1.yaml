title: "Table 1: occlusion and mixed corruption"
report: table
show_failures: true
time_row: true
seeds: [0, 1, 2]
conditions:
  - {label: 60% block, dataset: exyaleb, corruption: block, levels: [0.6]}
  - {label: 60% mixed, dataset: exyaleb, corruption: mix, levels: [0.6]}
