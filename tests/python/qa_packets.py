# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet modem, in loopback."""

import subprocess
import sys

import numpy as np
import pmt
from gnuradio import blocks, gr, pdu
from gnuradio import rendezvous as rv

import support
from packet_support import OnAnyMedium, as_pdu, join, packet, wires


class Loopback(OnAnyMedium, support.TestCase):
    lead_slots = 2
    snr_db = 25

    def wire(self, nodes):
        path = rv.emulator_settings(snr_db=self.snr_db, cfo_hz=15e3, clock_ppm=20, slot_offset=0.6)
        self.emulator = rv.channel_emulator(rv.channel_model.fast(4, 1.0, [0, 1]), path)
        for index, node in enumerate(nodes):
            self.flowgraph.connect(node, (self.emulator, index), node)
            self.flowgraph.msg_connect(node, "plan", self.emulator, f"plan{index}")

    def jam(self, channel):
        self.emulator.set_model(rv.channel_model.fast(4, np.arange(4) != channel, [0, 1]))

    def test_small_packets_arrive_at_5_db(self):
        self.snr_db = 5
        self.make("bpsk")
        self.sender(0, [packet(k, 100) for k in range(300)])
        received = self.receiver(1)
        self.start(self.flowgraph)
        packets = received.wait_for(lambda all: all and all[-1][0]["number"] > 295)
        self.assertLessEqual(packets[-1][0]["missed"], 3)
        self.assertTrue(all(data == packet(meta["number"], 100) for meta, data in packets))

    def test_streams_of_any_length_go_both_ways_in_slots_of_any_length(self):
        for mini_slots, lengths in ((3, (1, 30000)), (32, (200000, 0))):
            self.make(mini_slots=mini_slots)
            sent = [packet(end, length) for end, length in enumerate(lengths)]
            sinks = [self.stream(end, data) for end, data in enumerate(sent)]
            self.flowgraph.run()
            self.assertTrue([bytes(sink.data()) for sink in sinks] == sent)

    def test_a_stream_that_has_been_read_is_still_sent_after_a_restart(self):
        self.make()
        self.emulator.set_model(rv.channel_model.fast(4, 0.0, [0, 1]))
        sink, top = self.stream(0, packet(0, 20000)), self.flowgraph
        plans = self.listen(top, self.nodes[0], "plan", pmt.car)
        top.start()
        plans.wait_for(lambda _: self.modems[0].nitems_read(0) == 20000 - 1)
        top.stop()
        top.wait()
        self.jam(0)
        top.run()
        self.assertTrue(bytes(sink.data()) == packet(0, 20000))

    def test_a_source_of_packets_that_ends_leaves_them_to_be_sent(self):
        self.make()
        cutter = blocks.stream_to_tagged_stream(1, 1, 1000, "length")
        packer = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
        self.flowgraph.connect(blocks.vector_source_b(list(packet(0, 50000))), cutter, packer)
        self.flowgraph.msg_connect(packer, "pdus", self.modems[0], "send")
        received = self.receiver(1)
        self.start(self.flowgraph)
        packets = received.wait_for(lambda all: len(all) == 50)
        self.assertTrue(b"".join(data for _, data in packets) == packet(0, 50000))

    def test_packets_wait_for_a_link_up_to_the_limit(self):
        self.make(queue_bytes=3000)
        self.emulator.set_model(rv.channel_model.fast(4, 0.0, [0, 1]))
        self.sender(0, [packet(k, 1000) for k in range(4)] + [bytes(3001)])
        received, lost = self.receiver(1), self.listen(self.flowgraph, self.modems[0], "lost")
        self.start(self.flowgraph)
        reasons = [loss["reason"] for loss in lost.wait_for(lambda all: len(all) == 2)]
        self.assertEqual(reasons, ["queue_full", "too_long"])
        none = dict.fromkeys(("waiting", "sent", "dropped", "received", "missed"), 0)
        self.assertEqual(self.modems[0].counts(), {**none, "waiting": 3, "dropped": 2})
        self.jam(0)
        packets = received.wait_for(lambda all: len(all) == 3)
        self.assertEqual([data for _, data in packets], [packet(k, 1000) for k in range(3)])
        self.assertEqual(self.modems[1].counts(), {**none, "received": 3})

    def test_packets_go_on_after_a_lock_and_a_restart(self):
        self.make()
        sender, received, top = self.sender(0), self.receiver(1), self.flowgraph
        self.start(top)
        for count, calls in enumerate([(top.lock, top.unlock), (top.stop, top.wait, top.start)], 1):
            sender.send([as_pdu(packet(count, 20000))])
            for call in calls:
                call()
            self.assertTrue(
                received.wait_for(lambda all: len(all) == count)[-1][1] == packet(count, 20000)
            )

    def test_bad_arguments_are_named(self):
        held = rv.node_settings(goal="hold")
        self.assertRaisesRegex(ValueError, "goal", rv.packet_modem, rv.node_settings())
        self.assertRaisesRegex(ValueError, "modulation: .*qam16", rv.packet_modem, held, "fsk")
        self.assertRaisesRegex(ValueError, "queue_bytes", rv.packet_modem, held, queue_bytes=0)


def run_badly():
    test = Loopback()
    test.snr_db = 10
    test.make("qam64", reliable=False)
    test.stream(0, bytes(5000))
    test.modems[0].to_basic_block()._post(pmt.intern("send"), pmt.intern("TEST"))
    test.flowgraph.run()

    test.snr_db = 25
    test.make()
    test.flowgraph.connect(test.modems[1], blocks.null_sink(1))
    received = test.receiver(1)
    test.start(test.flowgraph)
    for count in (1, 2):
        test.modems[0].to_basic_block()._post(pmt.intern("send"), as_pdu(b"abc"))
        received.wait_for(lambda all: len(all) == count)
        test.flowgraph.lock()
        for wire in wires(test.modems[0], test.nodes[0]):
            test.flowgraph.msg_disconnect(*wire)
        support.keep_alive(test.modems[0])
        test.modems[0] = rv.packet_modem(test.settings)
        join(test.flowgraph, test.modems[0], test.nodes[0])
        test.flowgraph.unlock()
    test.doCleanups()

    test.make(reliable=False)
    test.stream(0, bytes(10**6))
    received = test.receiver(1)
    test.start(test.flowgraph)
    received.wait_for(bool)
    test.flowgraph.lock()
    test.flowgraph.unlock()
    test.doCleanups()

    test.make(trials=1)
    test.flowgraph.run()

    test.make()
    test.flowgraph.msg_connect(test.nodes[0], "ready", blocks.message_debug(), "store")
    test.flowgraph.msg_disconnect(test.nodes[0], "ready", test.modems[0], "ready")
    test.flowgraph.msg_disconnect(test.nodes[1], "data_out", test.modems[1], "data_in")
    test.flowgraph.msg_connect(test.nodes[1], "data_out", test.modems[0], "data_in")
    test.start(test.flowgraph)
    test.doCleanups()


class Console(support.TestCase):
    def test_mistakes_and_losses_are_reported(self):
        text = subprocess.check_output(
            [sys.executable, "-c", "import qa_packets; qa_packets.run_badly()"],
            env=support.ENVIRONMENT,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=support.PATIENCE,
        )
        for expected in (
            "expected a PDU of bytes",
            r"damaged at \d+\.\d dB SNR, where qam64 needs 16",
            "0 of the peer's packets were received, and 9 missed",
            "the peer has missed some of the stream",
            "started again in mid-stream",
            "stream has not ended; 6 bytes",
            "on their way to bytes_in or from bytes_out are lost",
            "set its trials to 0",
            "send nothing: connect ready of node 1",
            "receive nothing: connect data_out of node 2",
        ):
            self.assertRegex(text, expected)


if __name__ == "__main__":
    support.main()
