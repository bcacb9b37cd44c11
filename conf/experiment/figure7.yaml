title: "Figure 7: disguise and pixel noise"
report: curves
conditions:
  - {label: Sunglasses and pixel noise, dataset: ar, corruption: sunglass_mix, levels: [0.2, 0.3, 0.4, 0.5, 0.6, 0.7], settings: {dataset.session: both}}
  - {label: Scarf and pixel noise, dataset: ar, corruption: scarf_mix, levels: [0.2, 0.3, 0.4, 0.5, 0.6, 0.7], settings: {dataset.session: both}}
