# The baboon over a random square.
kind: block
blocks: 1
noise: false
occluder: baboon
disguise: null
