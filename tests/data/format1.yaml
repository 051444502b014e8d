format_version: 1
channels: 3
rho: [0.5, 0.7, 0.9]
omega: 0.9
r: [1e-2, 1]
p: 0.2, 0.3, 0.5
trials: 60
seed: 7
max-slots: 20
slot-offset: 0.25
link: true
