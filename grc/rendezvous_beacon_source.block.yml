# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_beacon_source
label: Beacon Source
category: '[Rendezvous]/Parts'
flags: [python]

inputs:
- {id: plan, domain: message}

outputs:
- {label: tx, domain: stream, dtype: complex}

templates:
  imports: from gnuradio import rendezvous
  make: rendezvous.beacon_source()

documentation: |-
  Modulates the beacon that each plan from the Hop Scheduler asks for.

  tx: bursts of 804 samples at RMS 0.5, tagged with packet_len, tx_time and channel.

file_format: 1
