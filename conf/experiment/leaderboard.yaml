title: "Leaderboard: every method with the same tuning"
report: leaderboard
methods: [rrc_l1, rrc_l2, hq_a, hq_m, flr_irnnls, irgsc, nmr, lum, uwlla, src, crc, igo, egsnr, gd_haslr, embedding, spatial_mixture, network, hybrid, filtered_igo, filtered_network, cesr, rmr, lrc, rlrc, ssrc, rsc, ldmr, procrc]
takes_extra_methods: true
# Development probes for each condition of a trial, spread over the subjects.
tuning_probes: {exyaleb: 20, ar: 60, lfwa: 53, mfr2: 60}
# Test probes for each condition. All of them would take over two hours on two cores.
limit: 210
conditions:
  - {label: "Yale B, 60% block", dataset: exyaleb, corruption: block, levels: [0.6]}
  - {label: "Yale B, 80% block", dataset: exyaleb, corruption: block, levels: [0.8], in_paper: false}
  - {label: "Yale B, 60% mixed", dataset: exyaleb, corruption: mix, levels: [0.6]}
  - {label: "Yale B, 60% black block", dataset: exyaleb, corruption: black_block, levels: [0.6], in_paper: false}
  - {label: "Yale B, subset 5", dataset: exyaleb, corruption: none, settings: {dataset.subset: 5}, in_paper: false}
  - {label: "Yale B, misaligned, 30% block", dataset: exyaleb, corruption: misaligned_block, levels: [0.3], in_paper: false}
  - {label: "AR, sunglasses", dataset: ar, corruption: sunglass}
  - {label: "AR, scarf", dataset: ar, corruption: scarf}
  - {label: "AR, scarf, 40% noise", dataset: ar, corruption: scarf_mix, levels: [0.4]}
  - {label: "AR, scarf, other session", dataset: ar, corruption: scarf, settings: {dataset.session: 2, dataset.gallery_session: 1}, in_paper: false}
  - {label: "Warped LFW-a, clean", dataset: lfwa, corruption: none, settings: {dataset.landmarks: true}}
  - {label: "Warped LFW-a, 40% block", dataset: lfwa, corruption: block, levels: [0.4], settings: {dataset.landmarks: true}}
  - {label: "Warped LFW-a, 40% mixed", dataset: lfwa, corruption: mix, levels: [0.4], settings: {dataset.landmarks: true}}
  - {label: "MFR2, real masks", dataset: mfr2, corruption: none, in_paper: false, with_interval: true}
