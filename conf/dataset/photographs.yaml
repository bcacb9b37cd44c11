_target_: uwlla.datasets.load_photographs
meta: {label: whole photographs}
source: lfw      # lfw (deep-funnelled), mfr2, rmfrd, cfp or synthetic
path: null       # default: its usual name under $UWLLA_DATA
damage: none     # a kind in uwlla/damage.py; it is done to the whole probe
per_person: 1    # LFW's probes of each subject
seed: ${seed}
