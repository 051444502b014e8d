# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_hop_scheduler
label: Hop Scheduler
category: '[Rendezvous]/Parts'
flags: [python]

parameters:
- {id: policy, label: Policy, dtype: raw, default: rendezvous.policy.uniform(4)}
- {id: settings, label: Node settings, dtype: raw, default: rendezvous.node_settings()}
- {id: node_id, label: Node ID (0 draws one), dtype: int, default: '0'}

asserts:
- ${ isinstance(policy, rendezvous.policy) }
- ${ isinstance(settings, rendezvous.node_settings) }
- ${ 0 <= node_id < 2**24 }

inputs:
- {id: result, domain: message}
- {id: status, domain: message, optional: true}
- {id: command, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'command') }"}
- {id: sync_in, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'sync_in') }"}
- {id: data_in, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'data_in') }"}

outputs:
- {id: plan, domain: message}
- {id: events, domain: message, optional: true}
- {id: link, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'link') }"}
- {id: channel, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'channel') }"}
- {id: sync_out, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'sync_out') }"}
- {id: dropped, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'dropped') }"}
- {id: neighbours, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'neighbours') }"}
- {id: ready, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'ready') }"}

templates:
  imports: from gnuradio import rendezvous
  make: rendezvous.hop_scheduler(${policy}, ${settings}.replace(node_id=${node_id}))
  callbacks:
  - set_policy(${policy})

documentation: |-
  Plans a node's slots, runs its handshake and starts and ends its trials.

  result: from the Beacon Detector. The scheduler sends one more plan for each result.
  plan: to the Beacon Source, the Beacon Detector, and the Channel Emulator or the radio.

  The other ports are the same as those of the Rendezvous Node block.

file_format: 1
