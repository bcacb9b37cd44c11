title: "A block that is laid on before the face is found"
report: table
subjects: test
limit: 210
methods: [uwlla, spatial_mixture, network, hybrid]
notes: ["Each photograph is aligned by YuNet from its own pixels, block and all. Every method has its defaults."]
conditions:
  - {label: "No block", dataset: lfw_photographs, corruption: none}
  - {label: "20% block", dataset: lfw_photographs, corruption: none, settings: {dataset.block: 0.2}}
  - {label: "40% block", dataset: lfw_photographs, corruption: none, settings: {dataset.block: 0.4}}
