# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_rendezvous_policy
label: Policy
category: '[Rendezvous]'
flags: [show_id, python]

parameters:
- id: kind
  label: Policy
  dtype: enum
  default: optimal
  options: [optimal, single, improved, epsilon, uniform, explicit,
            modular_clock, jump_stay, drseq, sequence]
  option_labels: [Optimal, Single, Algorithm 1, 1 + epsilon, Uniform, Own probabilities,
                  Modular clock, Jump-Stay, DRSEQ, Own sequence]
- {id: model, label: Model, dtype: raw,
   default: 'rendezvous.channel_model.slow(4, 0.8, [0.01, 1])',
   hide: "${ 'none' if kind in ('optimal', 'single', 'improved', 'epsilon') else 'all' }"}
- {id: deadline, label: Deadline (slots; 0 is none), dtype: int, default: '0',
   hide: "${ 'all' if kind != 'optimal' else 'none' if deadline else 'part' }"}
- {id: min_p, label: Least p, dtype: real, default: '0',
   hide: "${ 'all' if kind != 'optimal' else 'none' if min_p else 'part' }"}
- {id: network, label: In network, dtype: raw, default: None,
   hide: "${ 'all' if kind != 'optimal' else 'none' if network else 'part' }"}
# Flowgraphs that were saved without this choice keep their policy.
- {id: made_for, label: Optimal for, dtype: enum, default: full_duplex,
   options: [full_duplex, settings], option_labels: [Full duplex, The node settings],
   hide: "${ 'none' if kind == 'optimal' and not network else 'all' }"}
- {id: settings, label: Node settings, dtype: raw, default: rendezvous.node_settings(),
   hide: "${ 'none' if kind == 'optimal' and (network or made_for == 'settings') else 'all' }"}
- {id: channels, label: Channels, dtype: int, default: '4',
   hide: "${ 'all' if kind in ('optimal', 'single', 'improved', 'epsilon', 'explicit') else 'none' }"}
- {id: p, label: Probabilities, dtype: real_vector, default: '[0.4, 0.3, 0.2, 0.1]',
   hide: "${ 'none' if kind == 'explicit' else 'all' }"}
- {id: steps, label: Sequence (-1 is idle), dtype: int_vector, default: '[0, 1, 2, 3, 0]',
   hide: "${ 'none' if kind == 'sequence' else 'all' }"}

value: >-
  ${ rendezvous._canvas.shown_as(id, rendezvous.policy(p) if kind == 'explicit'
  else rendezvous.policy.sequence(channels, steps) if kind == 'sequence'
  else rendezvous.policy.optimal_in(model, settings, network or rendezvous.emulator_settings(), deadline=deadline, min_p=min_p)
  if kind == 'optimal' and (network or made_for == 'settings')
  else rendezvous.policy.optimal(model, deadline=deadline, min_p=min_p) if kind == 'optimal'
  else getattr(rendezvous.policy, kind)(
  model if kind in ('optimal', 'single', 'improved', 'epsilon') else channels)) }

asserts:
- ${ isinstance(model, rendezvous.channel_model) }
- ${ 1 <= channels <= 4096 }
- ${ deadline >= 0 and 0 <= min_p * model.channels <= 1 }
- ${ len(p) >= 2 and min(p) >= 0 and abs(sum(p) - 1) <= 0.02 }
- ${ kind != 'sequence' or -1 <= min(steps) and 0 <= max(steps) < channels }

templates:
  imports: from gnuradio import rendezvous
  var_make: >-
    self.${id} = ${id} = rendezvous.policy${ '(%s)' % p if kind == 'explicit'
    else '.sequence(%s, %s)' % (channels, steps) if kind == 'sequence'
    else '.optimal_in(%s, %s, %s, deadline=%s, min_p=%s)' % (model, settings, 'rendezvous.emulator_settings()' if network == 'None' else network, deadline, min_p)
    if kind == 'optimal' and (network != 'None' or made_for == 'settings')
    else '.optimal(%s, deadline=%s, min_p=%s)' % (model, deadline, min_p) if kind == 'optimal'
    else '.%s(%s)' % (kind, model if kind in ('optimal', 'single', 'improved', 'epsilon') else channels) }
  callbacks:
  - >-
    self.set_${id}(rendezvous.policy${ '(%s)' % p if kind == 'explicit'
    else '.sequence(%s, %s)' % (channels, steps) if kind == 'sequence'
    else '.optimal_in(%s, %s, %s, deadline=%s, min_p=%s)' % (model, settings, 'rendezvous.emulator_settings()' if network == 'None' else network, deadline, min_p)
    if kind == 'optimal' and (network != 'None' or made_for == 'settings')
    else '.optimal(%s, deadline=%s, min_p=%s)' % (model, deadline, min_p) if kind == 'optimal'
    else '.%s(%s)' % (kind, model if kind in ('optimal', 'single', 'improved', 'epsilon') else channels) })

documentation: |-
  How a node hops. Give this block's ID to the nodes. Channels are numbered from 0.

  Optimal, Single, Algorithm 1 and 1 + epsilon are computed for a Rendezvous Model, and are computed again when that model changes.

  Optimal is the best policy that a gradient search finds. It minimises the mean time to rendezvous. With a Deadline, it minimises the chance of not meeting by the deadline instead.

  Least p is the smallest probability that Optimal may give a channel. Set it above 0 to keep every channel in use.

  Nodes are half duplex by default, and so miss some meetings. With a Markov model or a Deadline, that changes which policy is best. Set Optimal for to "The node settings", and give this block the same settings as the nodes.

  In network takes a rendezvous.emulator_settings. Optimal then allows for the other nodes and the jammer in those settings.

  For the rest of the catalogue, or an algorithm of your own, use the Algorithm block.

file_format: 1
