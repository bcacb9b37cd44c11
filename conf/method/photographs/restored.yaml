# For dataset=photographs.
_target_: uwlla.identify.classifier.PhotographClassifier
meta:
  label: "Restored (the default)"
  note: not from the paper, trained on outside faces
restore: true
hybrid: false
median: 0
halvings: 20
n_jobs: -1
