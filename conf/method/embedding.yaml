_target_: uwlla.baselines.Embedding
# A trained network has no setting to tune.
meta: {label: Embedding, note: "not from the paper, trained on outside faces"}
dtype: float32
n_jobs: -1
