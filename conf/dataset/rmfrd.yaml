# Whole photographs, for method=photographs/restored and its like.
_target_: uwlla.datasets.load_photographs
meta: {label: RMFRD}
source: rmfrd
path: null       # default: mixed_face_dataset_subset under $UWLLA_DATA
