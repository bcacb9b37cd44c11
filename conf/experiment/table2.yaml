title: "Table 2: real disguises"
report: table
show_failures: true
conditions:
  - {label: "Session 1, sunglasses", dataset: ar, corruption: sunglass, settings: {dataset.session: 1}}
  - {label: "Session 1, scarf", dataset: ar, corruption: scarf, settings: {dataset.session: 1}}
  - {label: "Session 2, sunglasses", dataset: ar, corruption: sunglass, settings: {dataset.session: 2}}
  - {label: "Session 2, scarf", dataset: ar, corruption: scarf, settings: {dataset.session: 2}}
  - {label: "Both sessions, sunglasses", dataset: ar, corruption: sunglass, settings: {dataset.session: both}}
  - {label: "Both sessions, scarf", dataset: ar, corruption: scarf, settings: {dataset.session: both}}
