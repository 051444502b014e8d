# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_rendezvous_scenario
label: Scenario
category: '[Rendezvous]'
flags: [show_id, python]

parameters:
- {id: path, label: File, dtype: file_open, default: ''}

value: ${ rendezvous.load_scenario(path) }

asserts:
- ${ len(path) > 0 }

templates:
  imports: from gnuradio import rendezvous
  var_make: self.${id} = ${id} = rendezvous.load_scenario(${path})

documentation: |-
  Loads a scenario file, such as one that gr_rendezvous calibrate writes. It can describe any model: many states, correlated channels, or a measured trace.

  If this block's ID is scenario, give the other blocks scenario.model, scenario.policy, scenario.peer_policy and scenario.node_settings. Give the Channel Emulator scenario.emulator_settings, or it will not have the scenario's SNR, offsets, seed and physical states. These values are the ones that gr_rendezvous loopback would use. Set the log and the radios in their own blocks.

  Give the file's whole path, as Companion and the flowgraph run in different folders.

file_format: 1
