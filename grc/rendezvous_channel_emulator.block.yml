# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_channel_emulator
label: Channel Emulator
category: '[Rendezvous]'
flags: [python]

parameters:
- {id: model, label: Model, dtype: raw,
   default: 'rendezvous.channel_model.slow(4, 0.8, [0.01, 1])'}
- {id: settings, label: Settings, dtype: raw, default: None, hide: "${ 'none' if settings else 'part' }"}
- {id: snr_db, label: SNR (dB), dtype: real, default: '15', hide: &shown "${ 'all' if settings else 'none' }"}
- {id: cfo_hz, label: Carrier offset (Hz), dtype: real, default: '0', hide: *shown}
- {id: slot_offset, label: Offset (slots), dtype: real, default: '0', hide: *shown}
- {id: clock_ppm, label: Clock error (ppm), dtype: real, default: '0', hide: &rare "${ 'all' if settings else 'part' }"}
- {id: seed, label: Seed, dtype: int, default: '1', hide: *rare}
- {id: retune_samples, label: Retune (samples), dtype: int, default: '0', hide: *rare}
- {id: states, label: Physical states, dtype: raw, default: '[]',
   hide: "${ 'all' if settings else 'none' if states else 'part' }"}
- {id: wideband, label: Wideband output, dtype: bool, default: 'False', hide: part}

asserts:
- ${ isinstance(model, rendezvous.channel_model) }
- ${ settings is None or isinstance(settings, rendezvous.emulator_settings) }
- ${ -100 <= snr_db <= 100 }
- ${ slot_offset >= 0 and -200 <= clock_ppm <= 200 }
- ${ seed >= 0 and retune_samples >= 0 }
- ${ len(states) in (0, len(model.r)) }
- ${ not wideband or model.channels <= 256 }

inputs:
- {label: tx0, domain: stream, dtype: complex}
- {id: plan0, domain: message}
- {label: tx1, domain: stream, dtype: complex}
- {id: plan1, domain: message}

outputs:
- {label: rx0, domain: stream, dtype: complex}
- {id: events, domain: message, optional: true}
- {id: slots, domain: message, optional: true}
- {label: rx1, domain: stream, dtype: complex}
- {label: wideband, domain: stream, dtype: complex, optional: true, hide: '${ not wideband }'}

templates:
  imports: from gnuradio import rendezvous
  make: >-
    rendezvous.channel_emulator(${model}, ${settings} or rendezvous.emulator_settings(snr_db=${snr_db},
    cfo_hz=${cfo_hz}, slot_offset=${slot_offset}, clock_ppm=${clock_ppm}, seed=${seed},
    retune_samples=${retune_samples}, states=${states}))
  callbacks:
  - set_model(${model})

documentation: |-
  Carries two nodes' beacons to each other through channels with hidden states.

  tx0, plan0, rx0 belong to one node, and tx1, plan1, rx1 to the other, which the offsets apply to.
  events: the model and the settings, for the TTR Logger.
  slots: both nodes' channels and the true states in each slot, for the Dashboard.
  wideband: what both nodes send, with the channels side by side, at the sample rate times their number.

  With no physical states, a state passes or blocks beacons with probability r. Otherwise give one per state, such as [rendezvous.physical_state(snr_db=-8, fading="rayleigh"), rendezvous.physical_state()], and take r from gr_rendezvous calibrate.

  Settings, such as scenario.emulator_settings, takes the place of the parameters below it.

  A change of model starts a new segment of the log.

file_format: 1
