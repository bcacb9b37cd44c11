# The block, and then pixel noise over the whole image.
kind: mix
blocks: 1
noise: true
occluder: baboon
disguise: null
