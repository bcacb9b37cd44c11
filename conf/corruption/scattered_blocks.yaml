# Four baboons that together have the level's area, and overlap as little as chance allows.
kind: block
blocks: 4
noise: false
occluder: baboon
disguise: null
