# Blind policies against the classic sequences, as the channels slow down.
#   gr_rendezvous sweep --scenario examples/study.yaml
level: simulate
channels: 16
rho: 0.5
trials: 100000
max-slots: 1000000
sweep:
  r: [[0.1, 1], [0.001, 1]]
  policy: [optimal, single, uniform, modular-clock, jump-stay, drseq]
  omega: [0, 0.5, 0.9, 0.99, 0.999, 0.9999, 1]
