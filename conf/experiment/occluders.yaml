title: "Other occluders (not in the paper)"
report: table
methods: [uwlla, spatial_mixture]
takes_extra_methods: true
conditions:
  - {label: Clean, dataset: exyaleb, corruption: none}
  - {label: 60% black block, dataset: exyaleb, corruption: black_block, levels: [0.6]}
  - {label: 60% white block, dataset: exyaleb, corruption: white_block, levels: [0.6]}
  - {label: 50% stranger's face, dataset: exyaleb, corruption: face_block, levels: [0.5]}
  - {label: 60% scattered blocks, dataset: exyaleb, corruption: scattered_blocks, levels: [0.6]}
