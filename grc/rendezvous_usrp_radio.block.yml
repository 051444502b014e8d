# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_usrp_radio
label: USRP Radio
category: '[Rendezvous]'
flags: [python, throttle]

parameters:
- {id: args, label: Device, dtype: string, default: ''}
- {id: settings, label: Radio settings, dtype: raw, default: ''}
- {id: model, label: Impose states, dtype: raw, default: None}
- {id: network, label: Impose network, dtype: raw, default: None, hide: "${ 'none' if network else 'part' }"}
- {id: rx_gain, label: RX gain (dB), dtype: raw, default: None, hide: part}
- {id: tx_gain, label: TX gain (dB), dtype: raw, default: None, hide: part}
- {id: rx_antenna, label: RX antenna, dtype: string, default: RX2, hide: part}
- {id: tx_antenna, label: TX antenna, dtype: string, default: TX/RX, hide: part}
- {id: clock_source, label: Clock source, dtype: string, default: '', hide: part}
- {id: time_source, label: Time source, dtype: string, default: '', hide: part}
- {id: wideband, label: Wideband output, dtype: bool, default: 'False', hide: part}

asserts:
- ${ len(args.strip()) > 0 }
- ${ isinstance(settings, rendezvous.radio_settings) }
- ${ model is None or model.channels == len(settings.frequencies) }

inputs:
- {label: tx, domain: stream, dtype: complex}
- {id: plan, domain: message}

outputs:
- {label: rx, domain: stream, dtype: complex}
- {id: status, domain: message}
- {id: events, domain: message, optional: true}
- {label: wideband, domain: stream, dtype: complex, hide: '${ not wideband }'}

templates:
  imports: from gnuradio import rendezvous
  make: >-
    rendezvous.usrp_radio(${args}, ${settings}, ${model}, network=${network}, rx_gain=${rx_gain},
    tx_gain=${tx_gain}, rx_antenna=${rx_antenna}, tx_antenna=${tx_antenna},
    clock_source=${clock_source}, time_source=${time_source}, wideband=${wideband})

documentation: |-
  A node's USRP: GNU Radio's USRP Source and USRP Sink, behind a Radio Frontend. Tested on the virtual USRP only.

  Device takes UHD's device arguments, and has no default. To try the block without hardware, give type=virtual,serial=A. A gain of None is the middle of the device's range. Settings that the device cannot carry out are refused before anything is sent.

  Impose states takes a Rendezvous Model. The radio then silences beacons as the model's states say, so that a clean band acts as the modelled one.

  Impose network takes rendezvous.imposed_network(emulator_settings, policy). The radio then also emulates a crowd of other nodes, and a jammer.

  tx, plan: from the node. rx, status: back to the node. events: for the TTR Logger.
  wideband: the device's own stream, which has all the channels if the hops are in baseband.

file_format: 1
