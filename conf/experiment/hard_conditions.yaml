title: "Hard light, pose and another session (not in the paper)"
report: table
subjects: test
methods: [igo, spatial_mixture_v1, spatial_mixture]
takes_extra_methods: true
conditions:
  - {label: "Yale B, subset 4", dataset: exyaleb, corruption: none, settings: {dataset.subset: 4}}
  - {label: "Yale B, subset 5", dataset: exyaleb, corruption: none, settings: {dataset.subset: 5}}
  - {label: "Yale B, 70% mixed", dataset: exyaleb, corruption: mix, levels: [0.7]}
  - {label: "Yale B, 4 pixels and 3°, 30% block", dataset: exyaleb, corruption: misaligned_block, levels: [0.3]}
  - {label: "Yale B, 7 pixels and 5°, 30% block", dataset: exyaleb, corruption: misaligned_block, levels: [0.3], settings: {corruption.shift: 7.0, corruption.turn: 5.0}}
  - {label: "AR, scarf, other session", dataset: ar, corruption: scarf, settings: {dataset.session: 2, dataset.gallery_session: 1}}
