_target_: uwlla.datasets.load_exyaleb
meta: {label: Extended Yale B}
path: null       # default: CroppedYale under $UWLLA_DATA
size: [96, 84]   # height, width
