# The shots with a scarf (AR and synthetic faces).
kind: scarf
blocks: 0
noise: false
occluder: baboon
disguise: scarf
