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
  Draws a network's nodes, and the edges (pairs of neighbours) that have met in the present trial.

  links: from the Channel Emulator, whose sync ports must be connected to those of the nodes. If the nodes' goal is Keep discovering, connect each node's neighbours port here instead. The view then shows which nodes hear each other now.

  Put a Throttle in one receive path to slow the experiment to a pace that can be watched.

file_format: 1
