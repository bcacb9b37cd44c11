# Sunglasses and pixel noise.
kind: sunglass_mix
blocks: 0
noise: true
occluder: baboon
disguise: sunglass
