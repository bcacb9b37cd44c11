# The face is moved and turned, and then the baboon covers a square.
kind: block
blocks: 1
noise: false
occluder: baboon
disguise: null
shift: 4.0   # pixels
turn: 3.0    # degrees
