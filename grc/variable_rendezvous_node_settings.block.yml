# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_rendezvous_node_settings
label: Node Settings
category: '[Rendezvous]'
flags: [show_id, python]

parameters:
- {id: goal, label: On meeting, dtype: enum, default: meet, options: [meet, link, hold, discover],
   option_labels: [Next trial, 'Link, then next trial', Link and hold, Keep discovering]}
- {id: sync, label: Trial timing, dtype: enum, default: wire, options: [wire, air],
   option_labels: ['Wired, or none', Over the air],
   hide: "${ 'all' if goal in ('hold', 'discover') and sync == 'wire' else 'none' }"}
- {id: trials, label: Trials (0 is endless), dtype: int, default: '0'}
- {id: max_slots, label: Cut-off (slots), dtype: int, default: '10000'}
- {id: duplex, label: Duplex, dtype: enum, default: half, options: [half, full],
   option_labels: [Half, Full]}
- {id: seed, label: Seed, dtype: int, default: '1', hide: part}
- {id: network_id, label: Network ID, dtype: int, default: '0', hide: part}
- {id: sample_rate, label: Sample rate (S/s), dtype: real, default: '1e6', hide: part}
- {id: lead_slots, label: Lead (slots), dtype: int, default: '2', hide: part}
- {id: mini_slots, label: Mini-slots, dtype: int, default: '4', hide: part}
- {id: guard_samples, label: Guard (samples), dtype: int, default: '46', hide: part}
- {id: wait_seconds, label: Wait for peer (s), dtype: real, default: '120',
   hide: "${ 'part' if sync == 'air' or goal == 'hold' else 'all' }"}
- {id: keepalive_slots, label: Keepalive (slots; 0 is none), dtype: int, default: '0',
   hide: "${ 'none' if goal == 'hold' else 'all' }"}
- {id: peer_id, label: Peer ID (0 is any), dtype: int, default: '0',
   hide: "${ 'none' if peer_id else 'part' if goal == 'hold' else 'all' }"}
- {id: receiver, label: Receiver, dtype: enum, default: robust, options: [robust, plain],
   option_labels: [Robust, Plain (as in 1.0)], hide: part}
- {id: sensing_false_alarm, label: Sensing false alarms, dtype: real, default: '0', hide: part}
- {id: sensing_miss, label: Sensing misses, dtype: real, default: '0', hide: part}
- {id: effort, label: Effort for an estimated ETTR, dtype: real, default: '1', hide: part}

value: >-
  ${ rendezvous._canvas.shown_as(id, rendezvous.node_settings(goal=goal, sync=sync, trials=trials, max_slots=max_slots,
  duplex=duplex, seed=seed, network_id=network_id, sample_rate=sample_rate,
  lead_slots=lead_slots, mini_slots=mini_slots, guard_samples=guard_samples,
  wait_seconds=wait_seconds, keepalive_slots=keepalive_slots, receiver=receiver,
  sensing_false_alarm=sensing_false_alarm, sensing_miss=sensing_miss, effort=effort, peer_id=peer_id)) }

asserts:
- ${ trials >= 0 and max_slots >= 1 and seed >= 0 }
- ${ 0 <= network_id <= 65535 }
- ${ sample_rate >= 1 }
- ${ 2 <= lead_slots <= 1024 }
- ${ (1 if duplex == 'full' else 3) <= mini_slots <= 32 }
- ${ guard_samples >= 8 }
- ${ sync == 'wire' or goal in ('meet', 'link') }
- ${ keepalive_slots >= 0 }
- ${ peer_id == 0 or (0 < peer_id < 2**24 and goal == 'hold') }
- ${ 0 <= sensing_false_alarm <= 1 and 0 <= sensing_miss <= 1 }
- ${ 0 <= effort <= 1000 }

templates:
  imports: from gnuradio import rendezvous
  var_make: >-
    self.${id} = ${id} = rendezvous.node_settings(goal='${goal}', sync='${sync}',
    trials=${trials}, max_slots=${max_slots}, duplex='${duplex}', seed=${seed},
    network_id=${network_id}, sample_rate=${sample_rate}, lead_slots=${lead_slots},
    mini_slots=${mini_slots}, guard_samples=${guard_samples}, wait_seconds=${wait_seconds},
    keepalive_slots=${keepalive_slots}, receiver='${receiver}',
    sensing_false_alarm=${sensing_false_alarm}, sensing_miss=${sensing_miss}, effort=${effort},
    peer_id=${peer_id})

documentation: |-
  The settings that two nodes must have in common. Give this block's ID to both nodes.

  On meeting is the nodes' goal. Next trial and "Link, then next trial" run trials, to measure the time to rendezvous. Link and hold and Keep discovering run no trials.

  Trial timing says how the nodes agree when each trial starts and ends. In loopback, choose "Wired, or none" and connect the nodes' sync ports. On radios, choose "Over the air" and set Lead to about 15 slots. For the goals that run no trials, Trial timing is hidden: leave the sync ports unconnected. If it still shows, set it back to "Wired, or none".

  Link and hold makes a link and keeps it. If Keepalive is above 0, a node gives the link up when it has not heard its peer for 6 * Keepalive + 2 * Lead slots. It then searches again.

  Keep discovering reports neighbours as they come and go. A neighbour counts as lost when it has not been heard for Cut-off slots.

file_format: 1
