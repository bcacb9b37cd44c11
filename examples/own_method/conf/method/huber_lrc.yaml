_target_: huber_lrc.HuberLRC
meta:
  label: Huber LRC
  latex: 'LRC with $\rho_\mathrm{Huber}$'
  ranges:
    knee: {low: 0.002, high: 0.2, log: true}
knee: 0.02
passes: 10
