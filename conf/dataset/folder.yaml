_target_: uwlla.datasets.load_folder
meta: {label: image folder}
path: null              # a folder or archive, to be split by seed
train: null             # or a training folder ...
test: null              # ... and a test folder
pattern: null           # a regular expression that finds the label in a file's name; default: the class folder, or the name without its counter
label_file: null        # or a text file with a path and a label on each line
labels: null            # the list's column of labels, by name or number; first+last joins two
encoding: null          # of the list, such as cp1250; default: Unicode, or the likeliest code page
landmarks: false        # find each face and warp it to the mean shape; needs uwlla[faces]
size: null              # [height,width]; default: the commonest size, shrunk to the area of 128x128; with landmarks, [40,36]
train_fraction: 0.5
train_per_class: null   # in place of the fraction
seed: ${seed}
