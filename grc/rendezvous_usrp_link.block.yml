# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_usrp_link
label: Rendezvous Link
category: '[Rendezvous]'
flags: [python, throttle]

parameters:
- {id: args, label: Device, dtype: string, default: ''}
- {id: radio_settings, label: Radio settings, dtype: raw, default: ''}
- {id: sends, label: Sends, dtype: enum, default: pdus, options: [pdus, bytes, nothing],
   option_labels: [PDUs, Bytes, Nothing]}
- {id: receives, label: Receives, dtype: enum, default: pdus, options: [pdus, bytes, nothing],
   option_labels: [PDUs, Bytes, Nothing]}
- id: reliable
  label: Reliable
  dtype: enum
  default: None
  options: [None, 'True', 'False']
  option_labels: [For a stream, Always, Never]
- {id: policy, label: Policy, dtype: raw, default: None, hide: "${ 'part' if policy is None else 'none' }"}
- {id: settings, label: Node settings, dtype: raw, default: None, hide: "${ 'part' if settings is None else 'none' }"}
- {id: node_id, label: Node ID (0 draws one), dtype: int, default: '0', hide: "${ 'none' if node_id else 'part' }"}
- {id: peer_id, label: Peer ID (0 is any), dtype: int, default: '0', hide: "${ 'none' if peer_id else 'part' }"}
- {id: wait_seconds, label: Give up after (s), dtype: raw, default: None, hide: part}
- id: modulation
  label: Modulation
  dtype: enum
  default: automatic
  options: [automatic, bpsk, qpsk, qam16, qam64]
  option_labels: [Automatic, BPSK, QPSK, 16-QAM, 64-QAM]
  hide: part
- {id: queue_bytes, label: Queue (bytes), dtype: int, default: '2**20', hide: part}
- {id: model, label: Impose states, category: Radio, dtype: raw, default: None, hide: "${ 'part' if model is None else 'none' }"}
- {id: rx_gain, label: RX gain (dB), category: Radio, dtype: raw, default: None, hide: part}
- {id: tx_gain, label: TX gain (dB), category: Radio, dtype: raw, default: None, hide: part}
- {id: rx_antenna, label: RX antenna, category: Radio, dtype: string, default: RX2, hide: part}
- {id: tx_antenna, label: TX antenna, category: Radio, dtype: string, default: TX/RX, hide: part}
- {id: clock_source, label: Clock source, category: Radio, dtype: string, default: '', hide: part}
- {id: time_source, label: Time source, category: Radio, dtype: string, default: '', hide: part}

asserts:
- ${ len(args.strip()) > 0 }
- ${ isinstance(radio_settings, rendezvous.radio_settings) }
- ${ policy is None or policy.channels == len(radio_settings.frequencies) }
- ${ settings is None or isinstance(settings, rendezvous.node_settings) }
- ${ model is None or model.channels == len(radio_settings.frequencies) }
- ${ 0 <= node_id < 2**24 and 0 <= peer_id < 2**24 }
- ${ 1 <= queue_bytes <= 2**30 }

inputs:
- {label: bytes_in, domain: stream, dtype: byte, hide: "${ sends != 'bytes' }"}
- {id: send, domain: message, optional: true, hide: "${ sends != 'pdus' }"}

outputs:
- {label: bytes_out, domain: stream, dtype: byte, hide: "${ receives != 'bytes' }"}
- {id: received, domain: message, optional: true, hide: "${ receives != 'pdus' }"}
- {id: lost, domain: message, optional: true}
- {id: link, domain: message, optional: true}
- {id: channel, domain: message, optional: true}

templates:
  imports: from gnuradio import rendezvous
  make: |-
    rendezvous.usrp_link(${args}, ${radio_settings}, ${policy}, ${settings}, node_id=${node_id},
        peer_id=${peer_id}, wait_seconds=${wait_seconds},
        bytes_in=${sends == 'bytes'}, bytes_out=${receives == 'bytes'},
        modulation="${modulation}", queue_bytes=${queue_bytes}, reliable=${reliable}, model=${model},
        rx_gain=${rx_gain}, tx_gain=${tx_gain}, rx_antenna=${rx_antenna}, tx_antenna=${tx_antenna},
        clock_source=${clock_source}, time_source=${time_source})
    rendezvous.report_at_exit(self.${id}.modem, __name__ == "__main__")

documentation: |-
  One end of a link: a Rendezvous Node, a Packet Modem and a USRP Radio. Tested on the virtual USRP only.

  Device takes UHD's device arguments. To try the block without hardware, give type=virtual,serial=A. Radio settings takes the ID of a Radio Settings block. Policy and Node settings may be left at None.

  bytes_in, bytes_out: a stream of bytes. When the stream ends, so does the flowgraph.
  send, received: PDUs of up to 65,535 bytes.
  lost: reason and packets, for each loss.
  link, channel: a message whenever a link is made or lost, as on the Rendezvous Node.

  Reliable chooses which data is sent again until it arrives: only a stream, everything, or nothing. Reliable data arrives whole, or else the program says how many bytes are good and exits with status 1. Other data is sent once.

  Give up after is how long to wait for the other end. None means 120 s.

  Give each end a Node ID, so that one end notices if the other is restarted.

file_format: 1
