_target_: uwlla.datasets.load_exyaleb
meta: {label: Extended Yale B}
path: null       # default: CroppedYale under $UWLLA_DATA
size: [96, 84]   # height, width
subset: 3        # of the probes: the paper's 3, or 4 or 5 for harder light
