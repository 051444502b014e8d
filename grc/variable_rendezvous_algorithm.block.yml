# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_rendezvous_algorithm
label: Algorithm
category: '[Rendezvous]'
flags: [show_id, python]

parameters:
- id: kind
  label: Algorithm
  dtype: enum
  default: crseq
  options: [modular-clock, jump-stay, drseq, gos, crseq, enhanced-jump-stay, drds, frch, ideal-ch,
            ortho-ch, modified-modular-clock, wait-for-mommy, two-prime, qch, arch, cbh,
            quasi-random, min-hash, lsh4, birthday, anderson-weber, exp3, avoid-busy, ble, tsch,
            expresslrs, disco, u-connect, searchlight, plug-in]
- {id: plugin, label: Python file, dtype: file_open, default: '',
   hide: "${ 'none' if kind == 'plug-in' else 'all' }"}
- {id: plugin_name, label: Algorithm in the file, dtype: string, default: '',
   hide: "${ 'none' if kind == 'plug-in' else 'all' }"}
- {id: channels, label: Channels, dtype: int, default: '4'}
- {id: parameters, label: Parameters, dtype: raw, default: '{}',
   hide: "${ 'none' if parameters else 'part' }"}
- {id: available, label: Available (empty is all), dtype: raw, default: '[]',
   hide: "${ 'none' if available else 'part' }"}
- {id: private_labels, label: Private labels, dtype: bool, default: 'False',
   hide: "${ 'none' if private_labels else 'part' }"}
- {id: random_start, label: Random start, dtype: enum, default: usual,
   options: [usual, 'True', 'False'], option_labels: [Only for a protocol, 'Yes', 'No'],
   hide: "${ 'part' if random_start == 'usual' else 'none' }"}

value: >-
  ${ rendezvous._canvas.shown_as(id, (lambda own, start: own if start == 'usual' else own.with_random_start(start == 'True'))((rendezvous.policy.custom(rendezvous.load_plugin(plugin)[plugin_name], channels, **parameters)
  if kind == 'plug-in' else rendezvous.policy.named(kind, channels, **parameters)
  ).restricted_to(list(available or range(channels))).with_private_labels(private_labels), str(random_start))) }

asserts:
- ${ 1 <= channels <= 4096 }
- ${ all(0 <= channel < channels for channel in available) }

templates:
  imports: from gnuradio import rendezvous
  var_make: >-
    self.${id} = ${id} = rendezvous.policy.${
    'custom(rendezvous.load_plugin(%s)[%s]' % (plugin, plugin_name) if kind == 'plug-in'
    else 'named(%r' % str(kind) }, ${channels}, **${parameters}).restricted_to(list(${available} or range(${channels}))).with_private_labels(${private_labels})${
    '' if random_start == 'usual' else '.with_random_start(%s)' % random_start }

documentation: |-
  A hopping algorithm from the catalogue, or your own. Give this block's ID to the nodes as their Policy.

  For a plug-in, name a Python file that has a subclass of rendezvous.algorithm. Then give the algorithm's name: the class MyHopper has the name my-hopper. Companion runs the file to check it.

  Parameters is a dictionary, such as {"gamma": 0.05}. gr_rendezvous simulate --help lists each algorithm's parameters, assumptions and worst case. The algorithm rps is not offered, as it needs several radios and a node has one.

  With Private labels, each node numbers the channels in its own random order, which is drawn for each trial. With Random start, every node begins a trial at a random slot of its period.

  The protocols (ble, tsch, expresslrs, disco, u-connect and searchlight) run in loopback only. Their timing is modelled, but not their waveform. Set Channels to 3 for ble, 16 for tsch, 80 for expresslrs and 1 for the others. In the Node Settings, choose full duplex and 1 mini-slot, and raise Cut-off to the longest wait.

file_format: 1
