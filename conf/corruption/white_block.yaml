# A white square.
kind: block
blocks: 1
noise: false
occluder: white
disguise: null
