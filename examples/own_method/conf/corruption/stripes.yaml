_target_: my_noise.stripes
width: 2
