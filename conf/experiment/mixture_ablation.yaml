title: "Ablation: what each part of the spatial mixture adds"
report: table
methods_as_rows: true
subjects: test
limit: 100
methods: [spatial_mixture, spatial_mixture_no_root, spatial_mixture_fixed_pose, spatial_mixture_no_window, spatial_mixture_loose_scale, spatial_mixture_smooth]
conditions:
  - {label: "Yale B, subset 5", dataset: exyaleb, corruption: none, settings: {dataset.subset: 5}}
  - {label: "Yale B, 70% mixed", dataset: exyaleb, corruption: mix, levels: [0.7]}
  - {label: "Yale B, 7 pixels and 5°, 30% block", dataset: exyaleb, corruption: misaligned_block, levels: [0.3], settings: {corruption.shift: 7.0, corruption.turn: 5.0}}
  - {label: "AR, scarf, other session", dataset: ar, corruption: scarf, settings: {dataset.session: 2, dataset.gallery_session: 1}}
  - {label: "Warped LFW-a, 40% mixed", dataset: lfwa, corruption: mix, levels: [0.4], settings: {dataset.landmarks: true}}
