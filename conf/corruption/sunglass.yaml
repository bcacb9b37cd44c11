# The shots with sunglasses (AR and synthetic faces).
kind: sunglass
blocks: 0
noise: false
occluder: baboon
disguise: sunglass
