title: "Figure 4: accuracy against the level of corruption"
report: curves
conditions:
  # The paper stops at 70%.
  - {label: Block occlusion, dataset: exyaleb, corruption: block, levels: [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]}
  - {label: Block and pixel noise, dataset: exyaleb, corruption: mix, levels: [0.2, 0.3, 0.4, 0.5, 0.6, 0.7]}
