_target_: uwlla.datasets.load_lfw3d
meta: {label: LFW3D}
path: null               # default: lfw3d under $UWLLA_DATA
crop: [10, 10, 80, 80]   # left, top, right, bottom; this and the size are the best of experiment/lfw3d_framing.yaml
size: [56, 56]           # height, width
seed: ${seed}
