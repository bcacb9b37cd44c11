_target_: uwlla.datasets.load_mfr2
meta: {label: MFR2}
path: null       # default: mfr2 under $UWLLA_DATA
size: [56, 56]   # height, width, of the face as the networks frame it
