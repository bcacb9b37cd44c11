# For dataset=photographs.
_target_: uwlla.identify.classifier.PhotographClassifier
meta:
  label: "5×5 median, then the network"
  note: not from the paper, trained on outside faces
restore: false
hybrid: false
median: 5
halvings: 20
n_jobs: -1
