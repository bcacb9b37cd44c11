_target_: uwlla.datasets.load_lfw_photographs
meta: {label: whole LFW-a photographs}
path: null       # default: lfw2 under $UWLLA_DATA
size: [56, 56]   # height, width, of the face as the networks frame it
block: 0.0       # the share of the face that is covered before it is found
seed: ${seed}
