_target_: uwlla.datasets.load_lfw
meta: {label: LFW-a}
alignment: lfwa
path: null                 # default: lfw2 under $UWLLA_DATA
crop: [80, 80, 170, 180]   # left, top, right, bottom; the paper states no crop or size
size: [40, 36]             # height, width
landmarks: false           # warp each face to the mean shape first; needs uwlla[faces]
seed: ${seed}
