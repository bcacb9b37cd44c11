_target_: huber_lrc.HuberLRC
meta: {label: Huber LRC}
knee: 0.02
passes: 10
