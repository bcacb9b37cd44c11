title: "Table 2: real disguises"
report: table
show_failures: true
conditions:
  - {label: "Session 1, sunglasses", dataset: ar, session: 1, corruption: sunglass}
  - {label: "Session 1, scarf", dataset: ar, session: 1, corruption: scarf}
  - {label: "Session 2, sunglasses", dataset: ar, session: 2, corruption: sunglass}
  - {label: "Session 2, scarf", dataset: ar, session: 2, corruption: scarf}
  - {label: "Both sessions, sunglasses", dataset: ar, session: both, corruption: sunglass}
  - {label: "Both sessions, scarf", dataset: ar, session: both, corruption: scarf}
