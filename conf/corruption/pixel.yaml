# Random pixels take random values.
kind: pixel
blocks: 0
noise: true
occluder: baboon
disguise: null
