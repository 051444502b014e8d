# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_rendezvous_model
label: Rendezvous Model
category: '[Rendezvous]'
flags: [show_id, python]

parameters:
- {id: kind, label: Dynamics, dtype: enum, default: slow,
   options: [fast, slow, markov], option_labels: [Fast, Slow, Markov]}
- {id: channels, label: Channels, dtype: int, default: '4'}
- {id: rho, label: P(good state), dtype: real_vector, default: '0.8'}
- {id: r, label: 'r (bad, good)', dtype: real_vector, default: '[0.01, 1]'}
- {id: omega, label: Correlation, dtype: real_vector, default: '0.9',
   hide: "${ 'none' if kind == 'markov' else 'all' }"}

value: >-
  ${ rendezvous._canvas.shown_as(id, rendezvous.channel_model.markov(channels, rho, omega, r) if kind == 'markov'
  else getattr(rendezvous.channel_model, kind)(channels, rho, r)) }

asserts:
- ${ 1 <= channels <= 4096 }
- ${ len(rho) in (1, channels) and 0 <= min(rho) and max(rho) <= 1 }
- ${ len(r) == 2 and 0 <= min(r) and max(r) <= 1 }
- ${ kind != 'markov' or len(omega) in (1, channels) and -1 <= min(omega) and max(omega) <= 1 }

templates:
  imports: from gnuradio import rendezvous
  var_make: >-
    self.${id} = ${id} = rendezvous.channel_model.${kind}(${channels}, ${rho},
    ${ '%s, ' % omega if kind == 'markov' else '' }${r})
  callbacks:
  - >-
    self.set_${id}(rendezvous.channel_model.${kind}(${channels}, ${rho},
    ${ '%s, ' % omega if kind == 'markov' else '' }${r}))

documentation: |-
  The hidden states of the channels. Give this block's ID to the Policy, the Channel Emulator or a radio.

  Each channel is in a bad or a good state. Two nodes on the same channel meet with the probability r of that channel's state.

  Dynamics says how the states change. Fast states are drawn afresh in every slot, and slow states once per trial. Markov states have the given Correlation from one slot to the next.

  P(good state) and Correlation each take one number, or a list with one number per channel.

  For more states, correlated channels or a trace, put another rendezvous.channel_model in a plain Variable.

file_format: 1
