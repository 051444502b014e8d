# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_node
label: Rendezvous Node
category: '[Rendezvous]'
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
- {label: rx, domain: stream, dtype: complex}
- {id: status, domain: message, optional: true}
- {id: command, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'command') }"}
- {id: sync_in, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'sync_in') }"}
- {id: data_in, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'data_in') }"}

outputs:
- {label: tx, domain: stream, dtype: complex}
- {id: plan, domain: message}
- {id: events, domain: message, optional: true}
- {id: beacon, domain: message, optional: true}
- {id: link, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'link') }"}
- {id: channel, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'channel') }"}
- {id: sync_out, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'sync_out') }"}
- {id: data_out, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'data_out') }"}
- {id: dropped, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'dropped') }"}
- {id: neighbours, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'neighbours') }"}
- {id: ready, domain: message, optional: true, hide: "${ rendezvous._canvas.hides(settings, 'ready') }"}

templates:
  imports: from gnuradio import rendezvous
  make: rendezvous.node(${policy}, ${settings}.replace(node_id=${node_id}))
  callbacks:
  - set_policy(${policy})

documentation: |-
  One radio's logic: a Hop Scheduler, a Beacon Source and a Beacon Detector.

  rx, tx: the receive stream of one channel, and the bursts to send.
  plan: one message per slot, for the Channel Emulator or the radio.
  events: settings and trials, for the TTR Logger.
  sync_out, sync_in: these make nodes in loopback start and end their trials together. With two nodes, connect each node's sync_out to the other's sync_in. With more nodes, connect them to the Channel Emulator's sync ports.
  status: reports of lost or late samples, from the radio.
  command: takes the message restart, or the pair (p . probabilities) to change the policy.
  beacon: node_id, network_id, channel, time, snr_db and cfo_hz of each beacon heard.
  link: linked, peer_id, channel and time, whenever a link is made or lost.
  channel: the pair (channel . number), whenever a link is made or lost. The number is -1 if there is no link. It suits the Message Pair to Var block.
  data_in: PDUs of complex samples, to send on a held link. A PDU may have up to .max_data_samples samples, which is a property of the node settings.
  data_out: the peer's bursts, as PDUs for a Packet Modem or your own receiver.
  ready: one message whenever there is room for another burst.
  dropped: reason, samples and meta of each burst that was not sent.
  neighbours: node_id, present, channel, snr_db and time, whenever a neighbour is found or lost. It is for the goal Keep discovering.

  A port that the node settings do not use is hidden, unless it is connected. Changing the policy during a run starts a new segment of the log.

file_format: 1
