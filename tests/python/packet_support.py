# SPDX-License-Identifier: GPL-3.0-or-later
"""Two packet modems on a held link, and what must hold on any medium."""

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio import rendezvous as rv

import support


def packet(number, length=1500):
    return np.random.default_rng(number).bytes(length)


def as_pdu(data):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), list(data)))


def from_pdu(message):
    return pmt.to_python(pmt.car(message)), bytes(pmt.u8vector_elements(pmt.cdr(message)))


def wires(modem, node):
    return [
        (modem, "data_out", node, "data_in"),
        (node, "data_out", modem, "data_in"),
        (node, "ready", modem, "ready"),
    ]


def join(flowgraph, modem, node):
    for wire in wires(modem, node):
        flowgraph.msg_connect(*wire)


class OnAnyMedium:
    """A subclass has wire(nodes), jam(channel) and lead_slots."""

    def make(self, modulation="automatic", queue_bytes=2**20, reliable=None, **settings):
        self.flowgraph = gr.top_block()
        self.settings = rv.node_settings(
            goal="hold", keepalive_slots=9, lead_slots=self.lead_slots, **settings
        )
        policy = rv.policy.uniform(4)
        self.nodes = [rv.node(policy, self.settings.replace(node_id=n)) for n in (1, 2)]
        modem = self.settings, modulation, queue_bytes, reliable
        self.modems = [rv.packet_modem(*modem) for _ in self.nodes]
        self.wire(self.nodes)
        for modem, node in zip(self.modems, self.nodes):
            join(self.flowgraph, modem, node)

    def sender(self, end, on_start=()):
        outbox = support.Outbox([as_pdu(data) for data in on_start])
        self.flowgraph.msg_connect(outbox, "out", self.modems[end], "send")
        return outbox

    def receiver(self, end):
        return self.listen(self.flowgraph, self.modems[end], "received", from_pdu)

    def stream(self, end, data):
        """Returns the sink at the other end."""
        sink = blocks.vector_sink_b()
        self.flowgraph.connect(blocks.vector_source_b(list(data)), self.modems[end])
        self.flowgraph.connect(self.modems[1 - end], sink)
        return sink

    def test_one_packet_that_is_sent_before_there_is_a_link_arrives(self):
        self.make()
        self.sender(0, [packet(0)])
        received = self.receiver(1)
        self.start(self.flowgraph)
        ((meta, data),) = received.wait_for(bool)
        self.assertEqual((data, meta["number"], meta["node_id"]), (packet(0), 0, 1))

    def test_a_megabyte_arrives_intact_at_over_400_kb_a_second_and_ends_the_run(self):
        self.make()
        sink, received = self.stream(0, packet(0, 10**6)), self.receiver(1)
        self.flowgraph.run()
        self.assertTrue(bytes(sink.data()) == packet(0, 10**6))
        first, *_, last = (meta["time"] for meta, _ in received.messages)
        self.assertGreater(8e6 / (last - first), 400e3)  # in air time, on any host

    def test_an_empty_stream_ends_both_ends(self):
        self.make()
        sink = self.stream(0, b"")
        self.flowgraph.run()
        self.assertEqual(sink.data(), [])

    def test_an_endless_stream_is_held_back_and_its_reader_may_end_both_ends(self):
        self.make()
        source, sink = blocks.vector_source_b(range(251), True), blocks.vector_sink_b()
        self.flowgraph.connect(source, self.modems[0])
        self.flowgraph.connect(self.modems[1], blocks.head(1, 10**5), sink)
        self.flowgraph.run()
        self.assertTrue(sink.data() == [k % 251 for k in range(10**5)])
        # The rest is in the buffers on the way.
        self.assertLess(source.nitems_written(0), 10**6)

    def test_an_end_with_packets_to_send_does_not_wait_for_a_peer_that_has_left(self):
        self.make()
        sink = self.stream(0, packet(0))
        for _ in range(10):
            self.modems[1].to_basic_block()._post(pmt.intern("send"), as_pdu(packet(1, 60000)))
        self.flowgraph.run()
        self.assertTrue(bytes(sink.data()) == packet(0))
        self.assertGreater(self.modems[1].counts()["waiting"], 0)

    def test_packets_resume_after_a_jam_and_each_is_intact_or_counted(self):
        self.make(queue_bytes=2**24)
        sender, received = self.sender(0), self.receiver(1)
        lost = self.listen(self.flowgraph, self.modems[1], "lost")
        dropped = self.listen(self.flowgraph, self.nodes[0], "dropped")
        self.start(self.flowgraph)
        sent = [as_pdu(packet(k)) for k in range(7)] * 1500
        sender.send(sent)
        jammed = received.wait_for(lambda all: len(all) > 5)[-1][0]["channel"]
        self.jam(jammed)
        packets = received.wait_for(lambda all: all[-5][0]["channel"] != jammed)
        for count, (meta, data) in enumerate(packets):
            self.assertTrue(data == packet(meta["number"] % 7))
            self.assertEqual(meta["number"], count + meta["missed"])
        # Only what is sent before the link is found lost is missed, at 3 turns to a packet.
        missed = packets[-1][0]["missed"]
        turns = (self.settings.link_timeout_slots + self.lead_slots) // 3
        self.assertTrue(0 < missed <= turns // 2 + 2, missed)
        lost.wait_for(lambda all: sum(loss["packets"] for loss in all) == missed)
        self.assertEqual(dropped.messages, [])
