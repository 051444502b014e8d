# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_radio_frontend
label: Radio Frontend
category: '[Rendezvous]/Parts'
flags: [python]

parameters:
- {id: settings, label: Radio settings, dtype: raw, default: ''}
- {id: model, label: Impose states, dtype: raw, default: None}
- {id: network, label: Impose network, dtype: raw, default: None, hide: "${ 'none' if network else 'part' }"}

asserts:
- ${ isinstance(settings, rendezvous.radio_settings) }
- ${ model is None or model.channels == len(settings.frequencies) }

inputs:
- {label: source, domain: stream, dtype: complex}
- {label: tx, domain: stream, dtype: complex}
- {id: plan, domain: message}
- {id: async_msgs, domain: message, optional: true}

outputs:
- {label: rx, domain: stream, dtype: complex}
- {label: sink, domain: stream, dtype: complex}
- {id: status, domain: message}
- {id: events, domain: message, optional: true}

templates:
  imports: from gnuradio import rendezvous
  make: rendezvous.radio_frontend(${settings}, ${model}, ${network})

documentation: |-
  Carries out a node's hops on a source and a sink of your own. Set the rate and the frequency of both to .device_rate and .device_frequency of the Radio Settings variable. Before the first slot, this block measures the delay from sink to source with a few test bursts, and then removes that delay.

  source: the device's samples, with rx_time tags.
  sink: timed bursts, for a sink whose length tag is packet_len.
  async_msgs: from the sink.
  tx, plan: from the node. rx, status: back to the node. events: for the TTR Logger.

file_format: 1
