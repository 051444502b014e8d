# SPDX-License-Identifier: GPL-3.0-or-later
"""Reliable transfers in loopback: bad channels, third nodes, and failures that both ends see."""

import threading

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio import rendezvous as rv

import support
from packet_support import as_pdu, from_pdu, join, packet

R = [0.01, 1]
CLEAR, DEAD = (rv.channel_model.fast(4, rho, [0, 1]) for rho in (1.0, 0.0))
TONE = [rv.physical_state(snr_db=25, interferer="tone", inr_db=40), rv.physical_state(snr_db=25)]


class Stuck(gr.sync_block):
    """As a File Sink is on a full disk."""

    def __init__(self):
        super().__init__("stuck", [np.uint8], None)
        support.keep_alive(self)
        self.released = threading.Event()

    def work(self, inputs, _outputs):
        self.released.wait()
        return len(inputs[0])


class Reliable(support.TestCase):
    def make(self, model=CLEAR, path=None, modems=2, policy=None, modem=(), **settings):
        """A list of settings has one for each node."""
        self.top = gr.top_block()
        path = rv.emulator_settings(**{"snr_db": 25, **(path or {})})
        self.emulator = rv.channel_emulator(model, path)
        self.nodes, self.modems = [], []
        for k in range(path.nodes):
            own = {name: v[k] if isinstance(v, list) else v for name, v in settings.items()}
            held = rv.node_settings(goal="hold", keepalive_slots=9, node_id=k + 1).replace(**own)
            node = rv.node(policy or rv.policy.uniform(4), held)
            self.nodes.append(node)
            self.top.connect(node, (self.emulator, k), node)
            self.top.msg_connect(node, "plan", self.emulator, f"plan{k}")
            if k < modems:
                self.modems.append(rv.packet_modem(held, **dict(modem)))
                self.modems[k].set_log_level("off")
                join(self.top, self.modems[k], node)
        self.received = self.listen(self.top, self.modems[1], "received", from_pdu)

    def stream(self, size):
        self.data, self.sink = packet(0, size), blocks.vector_sink_b()
        self.source = blocks.vector_source_b(list(self.data))
        self.top.connect(self.source, self.modems[0])
        self.top.connect(self.modems[1], self.sink)

    def gate(self, node, gain):
        """On what it sends."""
        gate = blocks.multiply_const_cc(gain)
        self.top.disconnect(self.nodes[node], (self.emulator, node))
        self.top.connect(self.nodes[node], gate, (self.emulator, node))
        return gate

    def errors(self):
        return [modem.status()["error"] for modem in self.modems[:2]]

    def channels(self):
        return [meta["channel"] for meta, _ in self.received.messages]

    def assert_whole(self):
        self.assertTrue(bytes(self.sink.data()) == self.data)
        self.assertEqual(self.errors(), ["", ""])
        self.assertEqual(self.modems[0].status()["confirmed_bytes"], len(self.data))

    def assert_failed(self, cause):
        """In loopback, the first end to give up stops the other."""
        self.assertTrue(self.data.startswith(bytes(self.sink.data())), "it has a gap")
        self.assertIn(cause, " ".join(self.errors()))
        for error in self.errors():
            self.assertRegex(error, "^the transfer (failed|was stopped).* bytes")
        sender, receiver = (modem.status() for modem in self.modems)
        self.assertLessEqual(sender["confirmed_bytes"], receiver["received_bytes"])

    def test_a_stream_arrives_whole_on_channels_that_go_bad(self):
        for model in (rv.channel_model.fast(4, 0.8, R), rv.channel_model.markov(4, 0.6, 0.99, R)):
            self.make(model, {"slot_offset": 0.4})
            self.stream(150_000)
            self.top.run()
            self.assert_whole()
        self.assertGreater(len(set(self.channels())), 1)

    def test_a_link_leaves_a_tone_and_does_not_come_back(self):
        # Nearly all meetings are on channel 0, and its beacons survive the tone.
        toned = rv.channel_model.slow(4, [0, 1, 1, 1], R)
        self.make(toned, {"states": TONE}, policy=rv.policy([0.7, 0.1, 0.1, 0.1]))
        links = self.listen(self.top, self.nodes[0], "link")
        self.stream(100_000)
        self.top.run()
        self.assert_whole()
        made = [link["channel"] for link in links.messages if link["linked"]]
        self.assertEqual([channel == 0 for channel in made], [True, False])

    def test_a_link_stops_moving_where_all_channels_are_alike(self):
        self.make(rv.channel_model.fast(4, 0.45, [0, 1]), wait_seconds=1e3)
        links = self.listen(self.top, self.nodes[0], "link")
        self.stream(300_000)
        self.top.run()
        self.assert_whole()
        # Its 1,200 turns would allow over thirty moves.
        self.assertLess(sum(link["linked"] for link in links.messages), 10)

    def test_reliable_packets_keep_their_bounds_through_a_jam(self):
        self.make(modem={"reliable": True})
        sent = [packet(k, length) for k, length in enumerate([0, 1, 1500, 65535, 7] * 3)]
        self.top.msg_connect(support.Outbox(map(as_pdu, sent)), "out", self.modems[0], "send")
        self.start(self.top)
        jammed = self.received.wait_for(bool)[0][0]["channel"]
        self.emulator.set_model(rv.channel_model.fast(4, np.arange(4) != jammed, [0, 1]))
        packets = self.received.wait_for(lambda all: len(all) == len(sent))
        self.assertTrue([data for _, data in packets] == sent)

    def test_both_ends_give_up_when_the_band_goes_dead(self):
        for keepalive_slots in (0, 9):
            self.make(wait_seconds=2, keepalive_slots=keepalive_slots)
            self.stream(10**6)
            self.top.start()
            self.received.wait_for(bool)
            self.emulator.set_model(DEAD)
            self.top.wait()
            self.assert_failed("not heard for 2 s")

    def test_the_sender_succeeds_only_if_all_of_its_stream_is_read(self):
        for wanted, error in ((20_000, "^$"), (19_999, "the peer left before the end")):
            self.make()
            self.top.connect(blocks.vector_source_b([0] * 20_000), self.modems[0])
            self.top.connect(self.modems[1], blocks.head(1, wanted), blocks.null_sink(1))
            self.top.run()
            self.assertRegex(self.errors()[0], error)
            self.assertEqual(self.errors()[1], "")

        self.make(wait_seconds=1)
        self.top.connect(blocks.vector_source_b([0] * 5000), self.modems[0])
        self.top.connect(self.modems[1], stuck := Stuck())
        ended = self.listen(self.top, self.nodes[0], "plan", pmt.is_eof_object)
        self.start(self.top)
        self.addCleanup(stuck.released.set)
        ended.wait_for(lambda all: all and all[-1])
        self.assertIn("the peer has stopped reading", self.errors()[0])
        self.assertIn("bytes_out was not read for 1 s", self.errors()[1])

    def test_a_stream_that_no_one_takes_is_not_confirmed(self):
        self.make()
        self.stream(3000)
        self.top.connect(blocks.vector_source_b([0] * 5000), self.modems[1])
        self.top.run()
        self.assertEqual(self.modems[1].status()["confirmed_bytes"], 0)
        self.assertIn("the transfer", self.errors()[1])

    def test_a_stream_does_not_follow_another_sender_s_bytes(self):
        self.make(path={"nodes": 3}, modems=3)
        gates = [self.gate(0, 0), self.gate(2, 1)]
        self.modems[2].to_basic_block()._post(pmt.intern("send"), as_pdu(b"abc"))
        self.stream(3000)
        ended = self.listen(self.top, self.nodes[0], "plan", pmt.is_eof_object)
        self.start(self.top)
        self.received.wait_for(bool)
        for gate, gain in zip(gates, (1, 0)):
            gate.set_k(gain)
        ended.wait_for(lambda all: all and all[-1])
        self.assertEqual(bytes(self.sink.data()), b"abc")
        for error in self.errors():
            self.assertIn("from another sender", error)

    def test_both_ends_give_up_when_no_data_gets_through(self):
        self.make(path={"snr_db": 10}, modem={"modulation": "qam64"}, wait_seconds=2)
        self.stream(100_000)
        self.top.run()
        self.assert_failed("no data got through")

    def test_both_ends_notice_bytes_that_a_lock_loses(self):
        self.make()
        self.stream(3 * 10**6)
        self.top.start()
        modem = self.modems[0]
        # A lock loses nothing unless the source is ahead of the modem.
        self.received.wait_for(
            lambda all: len(all) > 9 and self.source.nitems_written(0) > modem.nitems_read(0) + 9999
        )
        self.top.lock()
        self.top.unlock()
        self.top.wait()
        self.assert_failed("GNU Radio lost bytes")
        self.assertIn("GNU Radio lost bytes", self.errors()[1])

    def test_a_third_node_neither_keeps_an_end_nor_gets_the_stream(self):
        # The first link is between the third node and the end that is not silenced.
        for late, modems in ((0, 2), (1, 2), (1, 3)):
            self.make(path={"nodes": 3}, modems=modems)
            gate = self.gate(late, 0)
            links = self.listen(self.top, self.nodes[1 - late], "link")
            self.stream(30_000)
            self.start(self.top)
            self.assertEqual(links.wait_for(bool)[0]["peer_id"], 3)
            gate.set_k(1)
            self.received.wait_for(lambda all: sum(len(data) for _, data in all) == 30_000)
            self.assertTrue(b"".join(data for _, data in self.received.messages) == self.data)
            self.top.stop()
            self.top.wait()

    def test_a_node_links_only_with_the_peer_that_it_names(self):
        self.make(path={"nodes": 4}, peer_id=[4, 3, 2, 1])
        links = [self.listen(self.top, node, "link") for node in self.nodes]
        self.start(self.top)
        self.assertEqual([each.wait_for(bool)[0]["peer_id"] for each in links], [4, 3, 2, 1])
        self.assertRaisesRegex(ValueError, "^peer_id: .*'hold'", rv.node_settings, peer_id=1)


if __name__ == "__main__":
    support.main()
