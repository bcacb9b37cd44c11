# One cell: a method on a data set under a corruption.
defaults:
  - method: uwlla
  - dataset: synthetic
  - corruption: none
  - quiet_hydra
  - _self_

level: 0.4        # the share of the image that is corrupted, from 0 to 1; unused by none, sunglass and scarf
seed: 0           # of the corruption, and of the split where that is random
limit: null       # at most so many probes, spread over the classes
subjects: all     # whose probes: all, development (to choose settings on) or test (the others)
output: outputs   # the folder for all that the run writes

hydra:
  help:
    template: |
      Choices:

      $APP_CONFIG_GROUPS
      Settings (change any with key=value):

      $CONFIG
