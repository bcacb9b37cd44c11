title: "The classic tests, as in Tables IV to VI of Yang et al. (2013)"
report: table
methods_as_rows: true
published: published_rrc
methods: [lrc, src, cesr, rsc, rrc_l1, rrc_l2, uwlla]
takes_extra_methods: true
notes:
  - RSC's published cells are from Yang et al. (2011).
  - The published cells are on all 455 probes of Yale B, and on AR at 83×60. Ours are on 152 of those probes, and on AR at 42×30.
conditions:
  - {label: Pixels, dataset: exyaleb, corruption: pixel, levels: [0.6, 0.7, 0.8, 0.9], limit: 152}
  - {label: Block, dataset: exyaleb, corruption: block, levels: [0.0, 0.1, 0.2, 0.3, 0.4, 0.5], limit: 152}
  - {label: "AR, sunglasses", dataset: ar, corruption: sunglass, settings: {dataset.protocol: wright}}
  - {label: "AR, scarf", dataset: ar, corruption: scarf, settings: {dataset.protocol: wright}}
