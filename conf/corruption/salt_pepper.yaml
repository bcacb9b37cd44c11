# Random pixels turn black or white.
_target_: uwlla.corruptions.salt_pepper
meta: {noise: true}
kind: salt_pepper
