# A stranger's face, which is synthetic; corruption.occluder=FILE takes a photograph.
kind: block
blocks: 1
noise: false
occluder: stranger
disguise: null
