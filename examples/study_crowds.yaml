# The best blind policy for a pair in a clique, as the crowd grows.
#   gr_rendezvous sweep --scenario examples/study_crowds.yaml
channels: 32
duplex: half
sweep:
  model: [fast, slow]
  policy: [optimal, single, uniform]
  nodes: [2, 5, 10, 20, 50, 100, 150]
