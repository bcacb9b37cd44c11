# A scarf and pixel noise.
kind: scarf_mix
blocks: 0
noise: true
occluder: baboon
disguise: scarf
