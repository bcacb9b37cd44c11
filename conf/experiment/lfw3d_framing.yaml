title: "Choosing the crop and the size"
report: candidates
subjects: development
limit: 80
methods: [rrc_l1, rrc_l2, hq_a, hq_m, flr_irnnls, irgsc, nmr, lum, uwlla]
notes: ["The candidate with the highest mean is taken. No published number enters the choice."]
# A label is the candidate, a colon, and the condition.
conditions:
  - {label: "Central 90×90 at 40×40: clean", dataset: lfw3d, corruption: none, settings: &c90_40 {dataset.crop: [0, 0, 90, 90], dataset.size: [40, 40]}}
  - {label: "Central 90×90 at 40×40: 40% block", dataset: lfw3d, corruption: block, levels: [0.4], settings: *c90_40}
  - {label: "Central 90×90 at 40×40: 40% mixed", dataset: lfw3d, corruption: mix, levels: [0.4], settings: *c90_40}
  - {label: "Central 90×90 at 56×56: clean", dataset: lfw3d, corruption: none, settings: &c90_56 {dataset.crop: [0, 0, 90, 90], dataset.size: [56, 56]}}
  - {label: "Central 90×90 at 56×56: 40% block", dataset: lfw3d, corruption: block, levels: [0.4], settings: *c90_56}
  - {label: "Central 90×90 at 56×56: 40% mixed", dataset: lfw3d, corruption: mix, levels: [0.4], settings: *c90_56}
  - {label: "Central 70×70 at 40×40: clean", dataset: lfw3d, corruption: none, settings: &c70_40 {dataset.crop: [10, 10, 80, 80], dataset.size: [40, 40]}}
  - {label: "Central 70×70 at 40×40: 40% block", dataset: lfw3d, corruption: block, levels: [0.4], settings: *c70_40}
  - {label: "Central 70×70 at 40×40: 40% mixed", dataset: lfw3d, corruption: mix, levels: [0.4], settings: *c70_40}
  - {label: "Central 70×70 at 56×56: clean", dataset: lfw3d, corruption: none, settings: &c70_56 {dataset.crop: [10, 10, 80, 80], dataset.size: [56, 56]}}
  - {label: "Central 70×70 at 56×56: 40% block", dataset: lfw3d, corruption: block, levels: [0.4], settings: *c70_56}
  - {label: "Central 70×70 at 56×56: 40% mixed", dataset: lfw3d, corruption: mix, levels: [0.4], settings: *c70_56}
  - {label: "Central 56×56 at 40×40: clean", dataset: lfw3d, corruption: none, settings: &c56_40 {dataset.crop: [17, 17, 73, 73], dataset.size: [40, 40]}}
  - {label: "Central 56×56 at 40×40: 40% block", dataset: lfw3d, corruption: block, levels: [0.4], settings: *c56_40}
  - {label: "Central 56×56 at 40×40: 40% mixed", dataset: lfw3d, corruption: mix, levels: [0.4], settings: *c56_40}
  - {label: "Central 56×56 at 56×56: clean", dataset: lfw3d, corruption: none, settings: &c56_56 {dataset.crop: [17, 17, 73, 73], dataset.size: [56, 56]}}
  - {label: "Central 56×56 at 56×56: 40% block", dataset: lfw3d, corruption: block, levels: [0.4], settings: *c56_56}
  - {label: "Central 56×56 at 56×56: 40% mixed", dataset: lfw3d, corruption: mix, levels: [0.4], settings: *c56_56}
