# The face is moved in a random direction and turned either way.
kind: none
blocks: 0
noise: false
occluder: baboon
disguise: null
shift: 4.0   # pixels
turn: 3.0    # degrees
