# For dataset=photographs.
_target_: uwlla.identify.classifier.PhotographClassifier
meta:
  label: Plain network
  note: not from the paper, trained on outside faces
restore: false
hybrid: false
median: 0
halvings: 20
n_jobs: -1
