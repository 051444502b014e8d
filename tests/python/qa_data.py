# SPDX-License-Identifier: GPL-3.0-or-later
"""The user's data on a held link, in loopback."""

import subprocess
import sys

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio import rendezvous as rv

import support
from link_support import LinkTest, bits_of, demodulate, pdu

CLEAR = rv.channel_model.fast(4, 1.0, [0, 1])
POLICY = rv.policy.uniform(4)


class Loopback(LinkTest):
    def wire(self, joined=False, path=None, **settings):
        nodes = self.two_ends(**settings)
        self.emulator = rv.channel_emulator(CLEAR, rv.emulator_settings(**(path or {})))
        for index, node in enumerate(nodes):
            self.flowgraph.connect(node, (self.emulator, index), node)
            self.flowgraph.msg_connect(node, "plan", self.emulator, f"plan{index}")
            if joined:
                self.flowgraph.msg_connect(node, "sync_out", nodes[1 - index], "sync_in")

    def escape_a_jam(self):
        self.start(self.flowgraph)
        channel = self.wait_for_link(1)
        self.exchange(range(30))
        self.emulator.set_model(rv.channel_model.fast(4, np.arange(4) != channel, [0, 1]))
        self.assertNotEqual(self.wait_for_link(2), channel)
        self.exchange(range(30, 60))
        for end in self.ends:
            self.assertEqual([m["linked"] for m in end.link.messages], [True, False, True])
            self.assertEqual(end.dropped.messages, [])

    def test_payloads_arrive_before_and_after_a_jam(self):
        self.wire(path={"slot_offset": 5.63, "clock_ppm": 20, "cfo_hz": 15000}, keepalive_slots=9)
        self.escape_a_jam()

    def test_the_same_for_nodes_that_share_trials(self):
        self.wire(joined=True, path={"slot_offset": 0.4}, keepalive_slots=9)
        self.escape_a_jam()

    def test_a_silent_link_sends_only_for_data(self):
        self.wire()
        sent = blocks.vector_sink_c()
        self.flowgraph.connect(self.ends[0].node, sent)
        plans = self.listen(self.flowgraph, self.ends[0].node, "plan", pmt.car)
        self.start(self.flowgraph)
        self.wait_for_link(1)
        self.exchange(range(5))
        counts = []
        for _ in range(2):
            later = len(plans.messages) + 300
            plans.wait_for(lambda messages: len(messages) > later)
            counts.append(len(sent.data()))
        self.assertEqual(counts[0], counts[1])

    def test_bursts_that_cannot_go_are_reported_and_spoil_nothing(self):
        self.wire()
        first = self.ends[0]
        first.sender.on_start = [pdu(7)]
        self.start(self.flowgraph)
        self.wait_for_link(1)
        too_long = np.zeros(self.settings.max_data_samples + 1, np.complex64)
        first.sender.send(
            [pmt.cons(pmt.PMT_NIL, pmt.to_pmt(x)) for x in (too_long, too_long[:9] + np.nan)]
        )
        self.exchange(range(3))
        dropped = first.dropped.wait_for(lambda messages: len(messages) >= 3)
        self.assertEqual(
            [(m["reason"], m["samples"], m["meta"]) for m in dropped],
            [("no_link", 2408, {"number": 7}), ("too_long", 2551, None), ("not_finite", 9, None)],
        )

    def test_a_flood_is_either_sent_or_reported(self):
        self.wire()
        self.start(self.flowgraph)
        self.wait_for_link(1)
        first, second = self.ends
        first.sender.send([pdu(0)] * 2000)
        # The last marks the end of the queue's messages.
        first.sender.send([pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(9999, [0] * 9999))])
        dropped = first.dropped.wait_for(lambda all: all and all[-1]["reason"] == "too_long")[:-1]
        self.assertEqual({message["reason"] for message in dropped}, {"queue_full"})
        second.data.wait_for(lambda arrived: len(arrived) + len(dropped) == 2000)

    def test_a_burst_for_each_ready_is_never_dropped_even_in_a_jam(self):
        self.wire(keepalive_slots=9)
        first, second = self.ends

        def answer(ready):
            first.sender.send([pdu(len(readies.messages))])
            return pmt.to_python(ready)

        readies = self.listen(self.flowgraph, first.node, "ready", answer)
        self.start(self.flowgraph)
        channel = self.wait_for_link(1)
        arrived = second.data.wait_for(lambda all: len(all) >= 100)[:100]
        self.assertEqual([demodulate(x) for _, x in arrived], [bits_of(k) for k in range(100)])
        self.emulator.set_model(rv.channel_model.fast(4, np.arange(4) != channel, [0, 1]))
        second.data.wait_for(lambda all: all[-5][0]["channel"] != channel)
        self.assertEqual(readies.messages[0], {"samples": 2550, "waiting": 0})
        self.assertEqual(first.dropped.messages, [])

    def test_a_restart_of_one_node_leaves_the_other_s_link_alone(self):
        self.wire(path={"slot_offset": 0.3}, lead_slots=15)
        commands = support.Outbox()
        self.flowgraph.msg_connect(commands, "out", self.ends[0].node, "command")
        self.start(self.flowgraph)
        self.wait_for_link(1)
        for count in range(2, 6):
            commands.send([pmt.intern("restart")])
            self.ends[0].link.wait_for(lambda all: len(all) == 2 * count - 1)
            self.exchange([count])
        self.assertEqual([message["linked"] for message in self.ends[1].link.messages], [True])


class Intruder(gr.basic_block):
    """Passes a stream on with its tags, and adds a burst of its own after every fifth."""

    def __init__(self):
        super().__init__("intruder", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.owed = 500

    def general_work(self, inputs, outputs):
        if self.owed:
            count = min(self.owed, len(outputs[0]))
            outputs[0][:count], self.owed = 1, self.owed - count
            return count
        count = min(len(inputs[0]), len(outputs[0]), 4020 - self.nitems_read(0) % 4020)
        for tag in self.get_tags_in_window(0, 0, count):
            offset = tag.offset - self.nitems_read(0) + self.nitems_written(0)
            self.add_item_tag(0, offset, tag.key, tag.value)
        outputs[0][:count] = inputs[0][:count]
        self.owed = 1000 * ((self.nitems_read(0) + count) % 4020 == 0)
        self.consume(0, count)
        return count


def run_with_intruder():
    flowgraph, intruder = (
        rv.loopback(CLEAR, POLICY, rv.node_settings(trials=100), log="a"),
        Intruder(),
    )
    flowgraph.disconnect(flowgraph.nodes[0], (flowgraph.emulator, 0))
    flowgraph.connect(flowgraph.nodes[0], intruder, (flowgraph.emulator, 0))
    flowgraph.run()


def run_with_other_protocol():
    flowgraph, emulator, logger = gr.top_block(), rv.channel_emulator(CLEAR), rv.ttr_logger()
    for index, sync in enumerate(("air", "wire")):
        node = rv.node(POLICY, rv.node_settings(node_id=index + 1, sync=sync, wait_seconds=1))
        flowgraph.connect(node, (emulator, index), node)
        flowgraph.msg_connect(node, "plan", emulator, f"plan{index}")
        if sync == "air":
            flowgraph.msg_connect(node, "events", logger, "events")
    flowgraph.run()


class Console(support.TestCase):
    def printed_by(self, function):
        done = subprocess.run(
            [sys.executable, "-c", f"import qa_data; qa_data.{function.__name__}()"],
            env=support.ENVIRONMENT,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=support.PATIENCE,
            check=True,
        )
        return done.stdout

    def test_foreign_samples_on_tx_are_reported_once_and_change_no_trial(self):
        self.assertEqual(self.printed_by(run_with_intruder).count("foreign samples on tx"), 1)
        self.assertEqual(support.read_lines("a")[1:], self.simulate(CLEAR, POLICY, trials=100)[1])

    def test_nodes_with_different_protocols_both_say_so(self):
        text = self.printed_by(run_with_other_protocol)
        self.assertIn("incompatible protocol: it shares trials by air, and this one does not", text)
        self.assertIn("incompatible protocol: it does not share trials by air; set sync", text)


if __name__ == "__main__":
    support.main()
