title: "Masks, profiles and damage"
report: photographs
subjects: test
methods: [photographs/plain, photographs/median, photographs/restored, photographs/hybrid]
notes: ["The galleries have 158 people (LFW, whose probes get the damage), 53 (MFR2), 243 (RMFRD) and 250 (CFP)."]
# A label is a group, a colon, and the kind of damage.
conditions:
  - {label: "Clean: LFW", dataset: photographs, corruption: none, settings: {dataset.damage: none}}
  - {label: "Real masks: MFR2", dataset: photographs, corruption: none, settings: {dataset.source: mfr2}}
  - {label: "Real masks, from the web: RMFRD", dataset: rmfrd, corruption: none, optional: true}
  - {label: "Real profiles: CFP", dataset: cfp, corruption: none, optional: true}
  - {label: "Developed on: 20% of the pixels replaced", dataset: photographs, corruption: none, settings: {dataset.damage: pixels_20}}
  - {label: "Developed on: 40% of the pixels replaced", dataset: photographs, corruption: none, settings: {dataset.damage: pixels_40}}
  - {label: "Developed on: Gaussian noise, σ = 40", dataset: photographs, corruption: none, settings: {dataset.damage: gaussian_noise}}
  - {label: "Developed on: dark", dataset: photographs, corruption: none, settings: {dataset.damage: dark}}
  - {label: "Developed on: blur", dataset: photographs, corruption: none, settings: {dataset.damage: blur}}
  - {label: "Developed on: motion blur", dataset: photographs, corruption: none, settings: {dataset.damage: motion_blur}}
  - {label: "Developed on: JPEG at quality 4", dataset: photographs, corruption: none, settings: {dataset.damage: jpeg}}
  - {label: "Developed on: 30% block", dataset: photographs, corruption: none, settings: {dataset.damage: block}}
  - {label: "Developed on: 30% block and noise", dataset: photographs, corruption: none, settings: {dataset.damage: block_and_noise}}
  - {label: "Developed on: a fence", dataset: photographs, corruption: none, settings: {dataset.damage: fence}}
  - {label: "Developed on: text", dataset: photographs, corruption: none, settings: {dataset.damage: text}}
  - {label: "Kept aside: rain", dataset: photographs, corruption: none, settings: {dataset.damage: rain}}
  - {label: "Kept aside: confetti", dataset: photographs, corruption: none, settings: {dataset.damage: confetti}}
  - {label: "Kept aside: lost blocks", dataset: photographs, corruption: none, settings: {dataset.damage: lost_blocks}}
  - {label: "Kept aside: watermark", dataset: photographs, corruption: none, settings: {dataset.damage: watermark}}
  - {label: "Kept aside: speckle", dataset: photographs, corruption: none, settings: {dataset.damage: speckle}}
  - {label: "Kept aside: halftone", dataset: photographs, corruption: none, settings: {dataset.damage: halftone}}
  - {label: "Kept aside: blinds", dataset: photographs, corruption: none, settings: {dataset.damage: blinds}}
  - {label: "Kept aside: frosted glass", dataset: photographs, corruption: none, settings: {dataset.damage: frosted_glass}}
