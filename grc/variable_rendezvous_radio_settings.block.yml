# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_rendezvous_radio_settings
label: Radio Settings
category: '[Rendezvous]'
flags: [show_id, python]

parameters:
- {id: frequencies, label: Channels (Hz), dtype: real_vector, default: ''}
- {id: hop, label: Hop by, dtype: enum, default: baseband, options: [baseband, dsp, lo],
   option_labels: [Baseband, DSP, LO]}
- {id: sample_rate, label: Channel rate (S/s), dtype: real, default: '1e6'}
- {id: decimation, label: Decimation (0 chooses), dtype: int, default: '0',
   hide: "${ 'part' if hop == 'baseband' else 'all' }"}
- {id: seed, label: Seed of imposed states, dtype: int, default: '1', hide: part}
- {id: clock_rate, label: Master clock (Hz), dtype: real, default: '0', hide: part}

value: >-
  ${ rendezvous._canvas.shown_as(id, rendezvous.radio_settings(frequencies=frequencies, hop=hop, sample_rate=sample_rate,
  decimation=decimation, seed=seed, clock_rate=clock_rate)) }

asserts:
- ${ len(frequencies) >= 1 and min(frequencies) > 0 }
- ${ sample_rate >= 1 and decimation >= 0 and seed >= 0 and clock_rate >= 0 }

templates:
  imports: from gnuradio import rendezvous
  var_make: >-
    self.${id} = ${id} = rendezvous.radio_settings(frequencies=${frequencies}, hop='${hop}',
    sample_rate=${sample_rate}, decimation=${decimation}, seed=${seed},
    clock_rate=${clock_rate})

documentation: |-
  Where the channels are, and how a radio hops between them.

  Channels has no default. List centre frequencies on which you may transmit, at least one Channel rate apart.

  Baseband hops work on every USRP. LO hops, which retune the local oscillator, need a guard of 1 ms in the Node Settings.

  If you use a source and a sink of your own, set their rate and frequency to this variable's .device_rate and .device_frequency. Also give the device's Master clock, so that .device_rate is a rate that the device makes well. The USRP Radio block finds the master clock itself.

file_format: 1
