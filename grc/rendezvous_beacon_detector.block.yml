# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_beacon_detector
label: Beacon Detector
category: '[Rendezvous]/Parts'
flags: [python]

inputs:
- {label: rx, domain: stream, dtype: complex}
- {id: plan, domain: message}

outputs:
- {id: result, domain: message}
- {id: beacon, domain: message, optional: true}
- {id: data_out, domain: message, optional: true}

templates:
  imports: from gnuradio import rendezvous
  make: rendezvous.beacon_detector()

documentation: |-
  Decodes the beacons in each slot of a node's receive stream. It has no threshold to tune.

  plan: from the node's own Hop Scheduler.
  result: one message per slot. Connect it back to the same Hop Scheduler.
  beacon: node_id, network_id, channel, time (s), snr_db and cfo_hz of each beacon heard.
  data_out: the peer's bursts on a held link, as PDUs.

file_format: 1
