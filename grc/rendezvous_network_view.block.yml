# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_network_view
label: Network View
category: '[Rendezvous]'
flags: [python]

parameters:
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {id: links, domain: message}

templates:
  imports: from gnuradio.rendezvous import qt as rendezvous_qt
  make: |-
    rendezvous_qt.network_view()
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
  Draws a network's nodes, and the links that have met in the present trial.

  links: from the Channel Emulator, whose sync ports must be joined to the nodes'. For nodes that discover, connect each node's neighbours to it instead. It then shows who hears whom now.

  Put a Throttle in one receive path to slow the experiment to a pace that can be watched.

file_format: 1
