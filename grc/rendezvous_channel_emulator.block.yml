# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_channel_emulator
label: Channel Emulator
category: '[Rendezvous]'
flags: [python]

parameters:
- {id: model, label: Model, dtype: raw,
   default: 'rendezvous.channel_model.slow(4, 0.8, [0.01, 1])'}
- {id: settings, label: Settings, dtype: raw, default: None, hide: "${ 'none' if settings else 'part' }"}
- {id: snr_db, label: SNR (dB), dtype: real, default: '15', hide: "${ 'all' if settings or states else 'none' }"}
- {id: cfo_hz, label: Carrier offset (Hz), dtype: real, default: '0', hide: &shown "${ 'all' if settings else 'none' }"}
- {id: slot_offset, label: Offset (slots), dtype: real, default: '0', hide: "${ 'all' if settings or random_offsets else 'none' }"}
- {id: clock_ppm, label: Clock error (ppm), dtype: real, default: '0', hide: &rare "${ 'all' if settings else 'part' }"}
- {id: random_offsets, label: Random offsets, dtype: bool, default: 'False',
   hide: "${ 'all' if settings else 'none' if random_offsets else 'part' }"}
- {id: seed, label: Seed, dtype: int, default: '1', hide: *rare}
- {id: retune_samples, label: Retune (samples), dtype: int, default: '0', hide: *rare}
- {id: states, label: Physical states, dtype: raw, default: '[]',
   hide: "${ 'all' if settings else 'none' if states else 'part' }"}
- {id: nodes, label: Nodes, dtype: int, default: '2', hide: *shown}
- {id: topology, label: Topology, dtype: string, default: clique,
   hide: &crowd "${ 'all' if settings else 'none' if nodes > 2 else 'part' }"}
- {id: links, label: Own edges, dtype: raw, default: '[]', hide: *rare}
- {id: until, label: Trials end at, dtype: enum, default: pair, options: [pair, heard, connected, all, mutual, any, links],
   option_labels: [Nodes 1 and 2 met, Node 1 heard all, Connected, All edges met, All heard all, Node 1 heard any, Share of edges met], hide: *crowd}
- {id: link_share, label: Share of edges, dtype: real, default: '1', hide: "${ 'none' if not settings and until == 'links' else 'all' }"}
- {id: sets, label: Nodes' channels, dtype: raw, default: '[]', hide: *rare}
- {id: capture_chances, label: Capture, dtype: raw, default: '[]', hide: *rare}
- {id: jammed, label: Channels jammed, dtype: int, default: '0',
   hide: &jam "${ 'all' if settings else 'none' if jammed else 'part' }"}
- {id: jammer, label: Jammer, dtype: enum, default: informed, options: [informed, sweep, follower, random],
   option_labels: [Informed, Sweep, Follower, Random], hide: *jam}
- {id: jam_slots, label: Jammer's slots, dtype: int, default: '1', hide: *rare}
- {id: jammed_channels, label: Informed jammer's channels, dtype: raw, default: '[]', hide: *rare}
- {id: wideband, label: Wideband output, dtype: bool, default: 'False', hide: part}

asserts:
- ${ isinstance(model, rendezvous.channel_model) }
- ${ settings is None or isinstance(settings, rendezvous.emulator_settings) }
- ${ -100 <= snr_db <= 100 }
- ${ slot_offset >= 0 and -200 <= clock_ppm <= 200 }
- ${ 2 <= nodes <= 64 and 0 <= jammed < model.channels and jam_slots >= 1 }
- ${ 0 < link_share <= 1 and len(sets) in (0, nodes) and all(0 <= chance <= 1 for chance in capture_chances) }
- ${ seed >= 0 and retune_samples >= 0 }
- ${ len(states) in (0, len(model.r)) }
- ${ not wideband or model.channels <= 256 }

inputs:
- {label: tx, domain: stream, dtype: complex, multiplicity: &count '${ settings.nodes if settings else nodes }'}
- {id: plan, domain: message, multiplicity: *count}
- {id: sync_in, domain: message, optional: true}

outputs:
- {label: rx, domain: stream, dtype: complex, multiplicity: *count}
- {id: events, domain: message, optional: true}
- {id: slots, domain: message, optional: true}
- {id: sync_out, domain: message, optional: true}
- {id: links, domain: message, optional: true}
- {label: wideband, domain: stream, dtype: complex, optional: true, hide: '${ not wideband }'}

templates:
  imports: from gnuradio import rendezvous
  make: >-
    rendezvous.channel_emulator(${model}, ${settings} or rendezvous.emulator_settings(snr_db=${snr_db},
    cfo_hz=${cfo_hz}, slot_offset=${slot_offset} if not ${random_offsets} else 0, random_offsets=${random_offsets},
    link_share=${link_share}, sets=${sets}, capture=${capture_chances}, clock_ppm=${clock_ppm}, seed=${seed},
    retune_samples=${retune_samples}, states=${states}, nodes=${nodes}, topology=${topology},
    links=${links}, until='${until}', jammed=${jammed}, jammer='${jammer}', jam_slots=${jam_slots},
    jammed_channels=${jammed_channels}))
  callbacks:
  - set_model(${model})

documentation: |-
  Carries nodes' beacons to each other through channels with hidden states.

  tx0, plan0, rx0: connect these to node 1. Connect tx1, plan1 and rx1 to node 2, and so on.
  sync_in, sync_out: with more than two nodes, or with an informed jammer, connect these to every node's sync ports. The node on plan0 must then have the ID 1, the node on plan1 the ID 2, and so on. Leave them unconnected if the nodes' goal is Keep discovering.
  links: the edges that have met, for the Network View. An edge is a pair of neighbours.
  events: the model and the settings, for the TTR Logger.
  slots: the channels of nodes 1 and 2, and the true channel states, in each slot. It is for the Dashboard.
  wideband: what the nodes send, with the channels side by side. Its rate is the sample rate times the number of channels.

  Settings takes a rendezvous.emulator_settings, such as scenario.emulator_settings. It replaces the parameters below it.

  Offset and Clock error apply to nodes 2, 4 and so on. With Random offsets, every node draws a new offset for each trial, and a clock error of up to Clock error.

  If Physical states is empty, a channel passes a beacon with the probability r of its present state. Otherwise give one physical state, with its own SNR, for each state of the model. An example is [rendezvous.physical_state(snr_db=-8, fading="rayleigh"), rendezvous.physical_state()]. Then measure the model's r with gr_rendezvous calibrate.

  Topology is clique, line, ring, grid or disk:R. For any other graph, list its edges in Own edges, such as [(1, 2), (2, 3)].

  Nodes' channels lists the channels that each node may use, such as [[0, 1], [1, 2], [0, 2]]. Two nodes with no common channel then have no edge. Also give each node a policy that uses only its own channels.

  Capture lists the chances of decoding one beacon when several collide. With [0.9, 0.7], the chance is 0.9 for two beacons and 0.7 for three.

  Changing the model during a run starts a new segment of the log.

file_format: 1
