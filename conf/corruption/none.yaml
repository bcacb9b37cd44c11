# The probes as they are.
kind: none
blocks: 0
noise: false
occluder: baboon
disguise: null
