# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_dashboard
label: Dashboard
category: '[Rendezvous]'
flags: [python]

parameters:
- {id: history, label: History (slots), dtype: int, default: '80'}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

asserts:
- ${ 10 <= history <= 1000 }

inputs:
- {id: slots, domain: message}
- {id: events, domain: message}
- {id: summary, domain: message}

templates:
  imports: |-
    from gnuradio import rendezvous
    from gnuradio.rendezvous import qt as rendezvous_qt
  make: |-
    rendezvous_qt.dashboard(${history})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
  Draws both nodes' hops on top of the channel states, with a ring around each meeting. It shows the first 64 channels. It also plots the running mean of the time to rendezvous (TTR) against the expected value (ETTR).

  slots: from the Channel Emulator.
  events: from either node.
  summary: from the TTR Logger.

  Put a Throttle in one receive path to slow the experiment to a pace that can be watched.

file_format: 1
