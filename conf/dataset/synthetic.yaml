_target_: uwlla.datasets.load_synthetic
meta: {label: synthetic faces}
n_classes: 20
train_per_class: 8
test_per_class: 4
size: [48, 42]   # height, width
jitter: 0.0      # of pose and expression; 1 is like LFW
disguise: ${corruption.disguise}
seed: 0          # of the faces
draw: ${seed}    # of the training images, if fewer than 8 are kept
