title: "Table 3: unconstrained faces, frontalised"
report: table
methods: [rrc_l1, rrc_l2, hq_a, hq_m, flr_irnnls, irgsc, nmr, lum, uwlla]
takes_extra_methods: true
notes: ["The paper names LFW-a. That its authors frontalised the faces is our inference, and the crop and size are ours."]
methods_as_rows: true
conditions:
  - {label: Clean, dataset: lfw3d, corruption: none}
  - {label: 20% block, dataset: lfw3d, corruption: block, levels: [0.2]}
  - {label: 20% mixed, dataset: lfw3d, corruption: mix, levels: [0.2]}
  - {label: 40% block, dataset: lfw3d, corruption: block, levels: [0.4]}
  - {label: 40% mixed, dataset: lfw3d, corruption: mix, levels: [0.4]}
