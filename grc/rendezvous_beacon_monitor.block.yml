# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_beacon_monitor
label: Beacon Monitor
category: '[Rendezvous]'
flags: [python]

parameters:
- {id: sample_rate, label: Sample rate (S/s), dtype: real, default: '1e6'}

asserts:
- ${ sample_rate >= 1 }

inputs:
- {label: rx, domain: stream, dtype: complex}

outputs:
- {id: beacon, domain: message}

templates:
  imports: from gnuradio import rendezvous
  make: rendezvous.beacon_monitor(${sample_rate})

documentation: |-
  Decodes every beacon in one channel's stream, live or recorded, and sends nothing.

  beacon: node_id, network_id, channel, time (s), snr_db and cfo_hz of each beacon heard.

file_format: 1
