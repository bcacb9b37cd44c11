# Gaussian noise on every pixel, with a deviation of level times 255.
_target_: uwlla.corruptions.gaussian
meta: {noise: true}
kind: gaussian
