# Whole photographs, for method=photographs/restored and its like.
_target_: uwlla.datasets.load_photographs
meta: {label: CFP}
source: cfp
path: null       # default: cfp-dataset under $UWLLA_DATA
