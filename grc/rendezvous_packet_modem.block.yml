# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_packet_modem
label: Packet Modem
category: '[Rendezvous]'
flags: [python]

parameters:
- {id: settings, label: Node settings, dtype: raw, default: 'rendezvous.node_settings(goal="hold")'}
- id: modulation
  label: Modulation
  dtype: enum
  default: automatic
  options: [automatic, bpsk, qpsk, qam16, qam64]
  option_labels: [Automatic, BPSK, QPSK, 16-QAM, 64-QAM]
- id: reliable
  label: Reliable
  dtype: enum
  default: None
  options: [None, 'True', 'False']
  option_labels: [For a stream, Always, Never]
- {id: queue_bytes, label: Queue (bytes), dtype: int, default: '2**20', hide: part}

asserts:
- ${ isinstance(settings, rendezvous.node_settings) }
- ${ settings.goal == "hold" or not "set On meeting to Link and hold in the Node Settings" }
- ${ 1 <= queue_bytes <= 2**30 }

inputs:
- {label: bytes_in, domain: stream, dtype: byte, optional: true}
- {id: send, domain: message, optional: true}
- {id: data_in, domain: message}
- {id: ready, domain: message}

outputs:
- {label: bytes_out, domain: stream, dtype: byte, optional: true}
- {id: received, domain: message, optional: true}
- {id: data_out, domain: message}
- {id: lost, domain: message, optional: true}

templates:
  imports: from gnuradio import rendezvous
  make: |-
    rendezvous.packet_modem(${settings}, "${modulation}", ${queue_bytes}, ${reliable})
    rendezvous.report_at_exit(self.${id}, __name__ == "__main__")

documentation: |-
  Carries bytes over a held link. In the Node Settings, set On meeting to Link and hold.

  data_out: to the node's data_in.
  data_in, ready: from the node's data_out and ready.
  send: PDUs of up to 65,535 bytes. They wait in the queue while there is no link.
  received: the peer's packets, as PDUs.
  bytes_in: a stream to send, which is read only as fast as the link can carry it. When the stream ends, so does the flowgraph.
  bytes_out: the bytes received, as a stream.
  lost: reason and packets, for each loss.

  Reliable chooses which data is sent again until it arrives: only a stream, everything, or nothing. Reliable data arrives whole, or else the program says how many bytes are good and exits with status 1. Other data is sent once.

  The modulation Automatic uses the fastest modulation that the peer can receive.

file_format: 1
