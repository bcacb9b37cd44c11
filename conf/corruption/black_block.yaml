# A black square.
kind: block
blocks: 1
noise: false
occluder: black
disguise: null
