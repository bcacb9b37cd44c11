# For dataset=photographs.
_target_: uwlla.identify.classifier.PhotographClassifier
meta:
  label: "Restored, hybrid"
  note: not from the paper, trained on outside faces
restore: true
hybrid: true
median: 0
halvings: 1
n_jobs: -1
