# Settings of `uwlla-paper`. Keys of a cell (such as dataset.path=) and of Hydra's launcher work too.
methods: null          # these in place of each experiment's own
extra_methods: []      # these as well, in the experiments that compare methods
dataset: null          # this data set in place of each condition's own
seeds: null            # these in place of each experiment's own
limit: null            # at most so many probes in a cell
tuned: false           # give every method the leaderboard's search, and report the test subjects
quick: false           # a small form on synthetic faces
stored: false          # take the shipped record of each cell whose data and settings match
launcher: joblib       # or submitit_slurm, or submitit_local
workers: -1            # cells at a time with joblib; -1 is one for each core
output: outputs        # the cache of records, and the reports
publish: null          # also write the tables and curves here, if the run is the whole, unchanged experiment
store: null            # and then keep their records in this file
