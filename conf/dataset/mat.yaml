_target_: uwlla.datasets.load_mat
meta: {label: array file}
path: null              # a .mat or .npz, or an archive that holds one
# The next seven are inferred where only one reading fits.
images: null            # names of variables
labels: null
test_images: null
test_labels: null
image_axis: null        # the axis that counts the images: first or last
image_shape: null       # [height,width] of flat images
order: null             # of flat images: F by column (default for .mat), C by row (default for .npz)
size: null              # [height,width] to resize to
train_fraction: 0.5
train_per_class: null   # in place of the fraction
seed: ${seed}
