# Four baboons that together have the level's area, and do not overlap.
kind: block
blocks: 4
noise: false
occluder: baboon
disguise: null
