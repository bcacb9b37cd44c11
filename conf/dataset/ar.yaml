_target_: uwlla.datasets.load_ar
meta: {label: AR}
path: null       # default: AR or AR_42_30.mat under $UWLLA_DATA
session: both    # 1, 2 or both
size: [42, 30]   # height, width; the paper states none
disguise: ${corruption.disguise}
gallery_session: null   # 1, 2 or both, if the gallery is not from the probes' session
# dataset.protocol=wright gives the split of Wright et al. 2009.
