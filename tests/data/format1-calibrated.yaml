format_version: 1
omega: [0.5]
states:
- {snr: -6.5}
- {snr: -5.0}
emulate: physical
r: [0.109, 0.707]
r-trials: 2000
trials: 150
