title: "SRC, CRC and gradient orientations under the conditions of Table 1 (not in the paper)"
report: table
methods: [src, crc, igo, uwlla]
conditions:
  - {label: 60% block, dataset: exyaleb, corruption: block, levels: [0.6]}
  - {label: 60% mixed, dataset: exyaleb, corruption: mix, levels: [0.6]}
