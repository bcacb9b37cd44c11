title: "Ablation: what each part of the hybrid adds"
report: table
methods_as_rows: true
subjects: test
limit: 120
methods: [hybrid, hybrid_no_repair, hybrid_no_fusion, hybrid_fixed_trust, hybrid_no_shortlist]
conditions:
  - {label: "Yale B, 70% mixed", dataset: exyaleb, corruption: mix, levels: [0.7]}
  - {label: "AR, scarf, 40% noise", dataset: ar, corruption: scarf_mix, levels: [0.4]}
  - {label: "AR, scarf, other session", dataset: ar, corruption: scarf, settings: {dataset.session: 2, dataset.gallery_session: 1}}
  - {label: "Warped LFW-a, 40% block", dataset: lfwa, corruption: block, levels: [0.4], settings: {dataset.landmarks: true}}
  - {label: "Warped LFW-a, 40% mixed", dataset: lfwa, corruption: mix, levels: [0.4], settings: {dataset.landmarks: true}}
  - {label: "MFR2, real masks", dataset: mfr2, corruption: none}
