_target_: uwlla.datasets.load_mat
meta: {label: array file}
path: null              # a .mat, .npz, .npy, .h5 or .csv, or a folder or archive of a few
# The next seven are inferred where only one reading fits.
images: null            # names of variables
labels: null
test_images: null
test_labels: null
image_axis: null        # the axis that counts the images: first or last
image_shape: null       # [height,width] of flat images
order: null             # of flat images: F by column (default for .mat), C by row (default for .npz)
transpose: null         # true turns the images over their diagonal, and false never does; default: so that faces stand
label_file: null        # a second file, with the labels
split_file: null        # a second file, with the indices of the training and test images
encoding: null          # of text files, such as cp1250; default: Unicode, or the likeliest code page
per_class: null         # without labels: so many images in a row are a class
class_axis: null        # or the axis that counts the classes: first or last
size: null              # [height,width] to resize to
train_fraction: 0.5
train_per_class: null   # in place of the fraction
seed: ${seed}
