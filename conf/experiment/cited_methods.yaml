title: "The methods that the paper leaves out of its tables, under the conditions of Tables 1 and 2"
report: table
methods_as_rows: true
time_row: true
methods: [uwlla, cesr, rmr, rmr_first, lrc, rlrc, ssrc, rsc, ldmr, procrc, procrc_robust]
takes_extra_methods: true
conditions:
  - {label: 60% block, dataset: exyaleb, corruption: block, levels: [0.6]}
  - {label: 60% mixed, dataset: exyaleb, corruption: mix, levels: [0.6]}
  - {label: "Sunglasses, 1", dataset: ar, corruption: sunglass, settings: {dataset.session: 1}}
  - {label: "Scarf, 1", dataset: ar, corruption: scarf, settings: {dataset.session: 1}}
  - {label: "Sunglasses, 2", dataset: ar, corruption: sunglass, settings: {dataset.session: 2}}
  - {label: "Scarf, 2", dataset: ar, corruption: scarf, settings: {dataset.session: 2}}
  - {label: "Sunglasses, both", dataset: ar, corruption: sunglass, settings: {dataset.session: both}}
  - {label: "Scarf, both", dataset: ar, corruption: scarf, settings: {dataset.session: both}}
notes:
  - RMR has the constants that a search chose on development subjects. Its first constants are those from before that search. With those its steps oscillate, so that rounding can move a cell by 3 points.
  - The block and the mixed corruption are on Yale B. The disguises are on AR, by its session.
