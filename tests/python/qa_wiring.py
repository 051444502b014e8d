# SPDX-License-Identifier: GPL-3.0-or-later
"""Wrong wires and users' own blocks: each flowgraph works, or says what is wrong."""

import itertools
import json
import os
import threading

import numpy as np
import pmt
from gnuradio import blocks, channels, filter, gr
from gnuradio import rendezvous as rv

import support

MODEL = rv.channel_model.fast(3, 0.7, [0.1, 1])
POLICY = rv.policy.uniform(3)
WIRES = ("tx", "plan", "rx", "sync", "events")


def trials_seen(count):
    return lambda messages: sum("trial" in message for message in messages) >= count


def numbers_skipped(messages):
    numbers = [message["trial"] for message in messages if "trial" in message]
    return numbers[-1] + 1 - len(numbers) if numbers else 0


def gain():
    return blocks.multiply_const_cc(1)


def delay(samples):
    return filter.fir_filter_ccf(1, [0] * samples + [1] + [0] * samples)


def without_tags():
    return blocks.tag_gate(gr.sizeof_gr_complex)


class Dropping(gr.basic_block):
    """Once it is open, loses one stretch of samples, and keeps the tags on the others."""

    def __init__(self, first, count, is_open=lambda: True):
        super().__init__("dropping", [np.complex64], [np.complex64])
        support.keep_alive(self)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.first, self.count, self.is_open = first, count, is_open

    def general_work(self, inputs, outputs):
        if not self.is_open():
            return 0
        at, count = self.nitems_read(0), min(len(inputs[0]), len(outputs[0]))
        if self.first <= at < self.first + self.count:
            self.consume_each(min(count, self.first + self.count - at))
            return 0
        count = min(count, self.first - at) if at < self.first else count
        outputs[0][:count] = inputs[0][:count]
        for tag in self.get_tags_in_window(0, 0, count):
            self.add_item_tag(0, tag.offset - at + self.nitems_written(0), tag.key, tag.value)
        self.consume_each(count)
        return count


class Bench(gr.top_block):
    """A loopback flowgraph. Each of WIRES gives where the two nodes' wires of that name go."""

    def __init__(self, on_tx=None, on_rx=None, emulator=None, second=None, **given):
        super().__init__()
        wires = {name: given.pop(name, (0, 1)) for name in WIRES}
        settings = rv.node_settings(effort=support.LOW_EFFORT, **given)
        self.nodes = [
            rv.node(POLICY, settings.replace(node_id=1)),
            rv.node(POLICY, settings.replace(node_id=2, **(second or {}))),
        ]
        self.emulator = rv.channel_emulator(MODEL, emulator or rv.emulator_settings())
        self.logger = rv.ttr_logger()
        if wires["events"] is not None:
            self.msg_connect(self.emulator, "events", self.logger, "events")
        for k, node in enumerate(self.nodes):
            self.connect(node, *([on_tx()] if on_tx else []), (self.emulator, wires["tx"][k]))
            self.connect((self.emulator, wires["rx"][k]), *([on_rx()] if on_rx else []), node)
            if wires["plan"][k] is not None:
                self.msg_connect(node, "plan", self.emulator, f"plan{wires['plan'][k]}")
            if k in wires["sync"]:
                self.msg_connect(node, "sync_out", self.nodes[1 - k], "sync_in")
            if k in (wires["events"] or ()):
                self.msg_connect(node, "events", self.logger, "events")

    def trials(self):
        return support.read_lines(self.logger.path())[1:]


class Radios(gr.top_block):
    """The same with two virtual USRPs."""

    airs = itertools.count()

    def __init__(self, block=None, tx=(0, 1), plan=(0, 1), rx=(0, 1), networks=(0, 0)):
        super().__init__()
        band = rv.radio_settings(frequencies=[1e9, 1.001e9, 1.002e9])
        device = f"type=virtual,air=qa{os.getpid()}-{next(self.airs)},patience=1"
        self.radios = [rv.usrp_radio(f"{device},serial={k}", band, MODEL) for k in "AB"]
        settings = rv.node_settings(sync="air", lead_slots=15, max_slots=40)
        self.nodes = [
            rv.node(POLICY, settings.replace(node_id=k + 1, network_id=networks[k])) for k in (0, 1)
        ]
        self.logger = rv.ttr_logger()
        for k, node in enumerate(self.nodes):
            self.connect(node, *([block()] if block else []), self.radios[tx[k]])
            self.connect(self.radios[rx[k]], *([block()] if block else []), node)
            if plan[k] is not None:
                self.msg_connect(node, "plan", self.radios[plan[k]], "plan")
            self.msg_connect(self.radios[k], "status", node, "status")
            for source in (node, self.radios[k]):
                self.msg_connect(source, "events", self.logger, "events")

    trials = Bench.trials


class Console(support.TestCase):
    def assert_says(self, flowgraph, words):
        """A child runs the flowgraph, and its first message has these words."""
        support.warm.prepare("from qa_wiring import *")
        quiet = "os.dup2(1, 2); os.environ['UHD_LOG_CONSOLE_LEVEL'] = 'warning'"
        child = support.warm.start(f"{quiet}; top = {flowgraph}; top.run()", "-c")
        self.addCleanup(child.kill)
        line = child.stdout.readline()
        child.kill()
        self.assertRegex(line, words)

    def test_each_mistake_that_would_run_for_ever_is_named(self):
        for arguments, words in [
            ("sync=(), events=(0,)", "no verdict.*sync_out"),
            ("second={'network_id': 5}", "network ids 0 and 5"),
            ("second={'sync': 'air'}, events=(1,)", "by air"),
            ("plan=(0, None)", "nothing has come to plan1"),
            ("events=()", r"nothing is written to rendezvous.*jsonl: connect a node's events"),
            ("events=None", "nothing is written"),
            ("events=None, trials=3", "nothing is written"),
            ("events=(), trials=3", "nothing is written"),
            ("on_rx=lambda: delay(32)", "move beacons by 32 samples.*guard_samples"),
            ("on_tx=lambda: delay(32)", "move beacons by 32 samples"),
            ("on_rx=lambda: delay(3400)", "move beacons by a slot"),
            ("on_rx=lambda: channels.channel_model(epsilon=1.02)", "rx dropped 6. samples"),
            ("on_tx=lambda: blocks.multiply_const_cc(0)", "no beacon has been heard"),
            ("on_rx=lambda: blocks.skiphead(8, 7000)", "stalled.*rx0 and rx1.*lead_slots"),
            ("on_tx=lambda: blocks.skiphead(8, 7000)", "stalled.*tx0"),
        ]:
            with self.subTest(arguments):
                self.assert_says(f"Bench({arguments})", words)

    @support.needs_virtual_usrp
    def test_and_on_radios(self):
        self.assert_says("Radios(plan=(0, None))", "no plan has come for 3 s")
        self.assert_says("Radios(networks=(0, 5))", "network id [05], as its own is [05]")


class Wiring(support.TestCase):
    def expected(self, trials, emulator=None, **settings):
        settings.update(trials=trials, effort=support.LOW_EFFORT)
        return self.simulate(MODEL, POLICY, emulator, **settings)[1]

    def test_crossed_wires_end_the_run_with_their_cause(self):
        for wires, words in [
            ({"rx": (1, 0)}, "rx: node . receives the stream of node"),
            ({"rx": (1, 0), "on_rx": gain}, "rx: node . receives the stream of node"),
            ({"plan": (1, 0)}, "tx: the bursts of node . come with the plans of node"),
            ({"tx": (1, 0)}, "tx: the bursts of node"),
            ({"sync": (0,), "events": (1,)}, "sync_in of node 1 is not connected"),
        ]:
            with self.subTest(wires):
                flowgraph = Bench(**wires)
                flowgraph.run()
                self.assertRegex(flowgraph.logger.error(), words)
                self.assertEqual(flowgraph.logger.trials(), 0)

    @support.needs_virtual_usrp
    def test_crossed_wires_to_radios_do_too(self):
        for wires, words in [
            ({"rx": (1, 0)}, "receives the stream of node"),
            ({"tx": (1, 0)}, "the bursts of node"),
            ({"plan": (1, 0)}, "the bursts of node"),
        ]:
            flowgraph = Radios(**wires)
            flowgraph.run()
            self.assertIn(words, flowgraph.logger.error())

    @support.needs_virtual_usrp
    def test_a_radio_stops_when_its_node_s_input_ends(self):
        band = rv.radio_settings(frequencies=[1e9, 1.001e9, 1.002e9])
        radio = rv.usrp_radio(f"type=virtual,air=qa{os.getpid()}-ends,patience=1", band)
        node, flowgraph = rv.node(POLICY, rv.node_settings(lead_slots=15)), gr.top_block()
        flowgraph.connect(blocks.vector_source_c([0] * 10), node, radio, blocks.null_sink(8))
        flowgraph.msg_connect(node, "plan", radio, "plan")
        waiting = threading.Thread(target=flowgraph.run, daemon=True)
        waiting.start()
        waiting.join(support.PATIENCE)
        self.assertFalse(waiting.is_alive())

    def test_nodes_that_cannot_be_judged_get_no_prediction(self):
        offset = rv.emulator_settings(slot_offset=0.5)
        for flowgraph, words in [
            (Bench(sync=(), events=(0,), emulator=offset, trials=200), "sync_out"),
            (Bench(second={"network_id": 5}, trials=60, max_slots=9), "network ids"),
        ]:
            flowgraph.run()
            summary = flowgraph.logger.summary()
            self.assertEqual((summary.verdict, summary.ettr), ("inconclusive", None))
            self.assertIn(words, summary.reason)
            self.assertEqual(rv.summarize_log(summary.log), [summary])

    def test_blocks_within_the_limits_change_no_trial(self):
        def slower():
            return channels.channel_model(epsilon=1.0001)

        def faster():
            return channels.channel_model(epsilon=0.9999)

        for place in ("on_tx", "on_rx"):
            for block in (channels.channel_model, slower, faster, without_tags, lambda: delay(20)):
                with self.subTest(place=place, block=block.__name__):
                    flowgraph = Bench(trials=150, **{place: block})
                    flowgraph.run()
                    self.assertEqual(flowgraph.trials(), self.expected(150))

    def test_blocks_that_copy_tags_change_no_trial(self):
        for block in (lambda: channels.iqbal_gen(0.1, 1), lambda: channels.impairments(-60, 0.1)):
            flowgraph = Bench(trials=50, on_tx=block)
            flowgraph.run()
            self.assertEqual(flowgraph.trials(), self.expected(50))

    def test_a_resampler_on_tx_does_not_stall_on_silent_slots_or_an_offset(self):
        for settings in ({"goal": "link"}, {"emulator": rv.emulator_settings(slot_offset=0.5)}):
            runs = [Bench(on_tx=b, trials=200, **settings) for b in (None, channels.channel_model)]
            for flowgraph in runs:
                flowgraph.run()
            self.assertEqual(runs[0].trials(), runs[1].trials())

    def test_the_tags_on_rx_tell_nothing_of_hops_or_states(self):
        stamps = []
        for seed in (1, 2):
            flowgraph = Bench(
                on_rx=gain, emulator=rv.emulator_settings(seed=seed), seed=seed, trials=20
            )
            received = blocks.vector_sink_c()
            flowgraph.connect((flowgraph.emulator, 0), received)
            flowgraph.run()
            stamps.append([(t.offset, list(pmt.to_python(t.value))) for t in received.tags()[:40]])
        self.assertEqual(stamps[0], stamps[1])
        self.assertEqual([offset for offset, _ in stamps[0]], list(range(0, 40 * 3400, 3400)))

    def test_too_long_a_delay_marks_the_trials_and_does_not_blame_the_model(self):
        for place in ("on_tx", "on_rx"):
            flowgraph = Bench(trials=200, **{place: lambda: delay(32)})
            flowgraph.run()
            summary = flowgraph.logger.summary()
            self.assertEqual((summary.verdict, summary.faults), ("inconclusive", {"timing": 200}))
            self.assertIn("guard_samples", str(summary))

    def restart_often(self, flowgraph, times):
        events = self.listen(flowgraph, flowgraph.nodes[0], "events")
        self.start(flowgraph)
        for step in range(1, times + 1):
            events.wait_for(trials_seen(len(events.messages) + 5))
            if step % 2:
                flowgraph.stop()
                flowgraph.wait()
                flowgraph.start()
            else:
                flowgraph.lock()
                flowgraph.unlock()
        events.wait_for(trials_seen(len(events.messages) + 5))
        flowgraph.stop()
        flowgraph.wait()
        return flowgraph.trials()

    def test_a_restart_spoils_only_the_trials_that_it_marks(self):
        offset, marked = rv.emulator_settings(slot_offset=0.3), []
        for places in (["on_rx"], ["on_tx"], ["on_rx", "on_tx"]):
            for block, emulator in ((gain, None), (gain, offset), (channels.channel_model, None)):
                with self.subTest(places=places, block=block.__name__, offset=bool(emulator)):
                    lead = 1 + len(places)
                    inserted = dict.fromkeys(places, block)
                    flowgraph = Bench(emulator=emulator, lead_slots=lead, **inserted)
                    trials = self.restart_often(flowgraph, 20)
                    expected = self.expected(len(trials), emulator)
                    clean = [trial for trial in trials if "faults" not in trial]
                    self.assertEqual(clean, [expected[trial["trial"]] for trial in clean])
                    marked.append(len(trials) - len(clean))
        # Whether samples are inside a block at a restart is up to the host's scheduler.
        self.assertIn(max(marked), range(1, 2 * 20 + 1))

    @support.needs_virtual_usrp
    def test_and_so_does_one_on_radios(self):
        trials = self.restart_often(Radios(gain), 4)
        expected = self.expected(len(trials), max_slots=40)
        for trial in (trial for trial in trials if "faults" not in trial):
            self.assertEqual(trial["ttr"], expected[trial["trial"]]["ttr"])
        self.assertNotIn("faults", trials[-1])

    @support.needs_virtual_usrp
    def test_a_restart_survives_reports_from_other_threads(self):
        flowgraph, done = Radios(gain), threading.Event()
        sink, codes = flowgraph.radios[0].sink, pmt.list1(pmt.intern("burst_ack"))
        items = pmt.dict_add(pmt.make_dict(), pmt.intern("event_code"), codes)
        report = pmt.cons(pmt.PMT_NIL, items)

        def keep_reporting():
            while not done.is_set():
                sink.message_port_pub(pmt.intern("async_msgs"), report)

        reporter = threading.Thread(target=keep_reporting)
        reporter.start()
        self.addCleanup(reporter.join)
        self.addCleanup(done.set)
        for _ in range(6):
            flowgraph.start()
            flowgraph.stop()
            flowgraph.wait()
        self.assertEqual(flowgraph.logger.error(), "")

    def test_a_restart_keeps_a_network_s_large_buffers(self):
        flowgraph = rv.loopback(MODEL, POLICY, rv.node_settings(), rv.emulator_settings(nodes=3))
        for _ in range(2):
            flowgraph.start()
            size = flowgraph.emulator.max_output_buffer(0)
            flowgraph.stop()
            flowgraph.wait()
            self.assertEqual(size, 2**14)

    def test_samples_that_a_block_loses_mark_their_trials(self):
        for place, first in (("on_tx", 50 * 804 + 9), ("on_rx", 50 * 3400 + 9)):
            lossy = {place: lambda: Dropping(first, 400)}
            flowgraph = Bench(trials=100, lead_slots=5, **lossy)
            flowgraph.run()
            trials, expected = flowgraph.trials(), self.expected(100)
            clean = [trial for trial in trials if "faults" not in trial]
            self.assertEqual(clean, [expected[trial["trial"]] for trial in clean])
            self.assertIn(len(clean), (98, 99))

    def test_a_burst_cut_short_does_not_stall_while_the_other_node_s_are_late(self):
        """The last burst of the first lead is cut, and has all come before any of the other's."""
        for cut in (0, 1):

            def has_all_come():
                taken = flowgraph.emulator.nitems_read(cut)
                return len(planned.messages) >= 5 and taken >= 5 * 804 - 400

            lossy = [Dropping(4 * 804 + 9, 400), Dropping(0, 0, has_all_come)]
            on_tx = iter(reversed(lossy) if cut else lossy).__next__
            flowgraph = Bench(on_tx, trials=10, lead_slots=5)
            planned = self.listen(flowgraph, flowgraph.emulator, "slots")
            events = self.listen(flowgraph, flowgraph.nodes[0], "events")
            self.start(flowgraph)
            events.wait_for(trials_seen(10))
            flowgraph.wait()
            self.assertEqual(flowgraph.trials()[-1], self.expected(10)[-1])

    def test_a_restart_with_no_tags_to_go_by_marks_all_later_trials(self):
        trials = self.restart_often(Bench(on_rx=without_tags, max_slots=50), 1)
        self.assertEqual((trials[0].get("faults"), trials[-1]["faults"]), (None, {"timing": 1}))

    def test_each_live_change_counts_the_trial_that_it_abandons(self):
        flowgraph, sender = Bench(), support.Outbox()
        flowgraph.msg_connect(sender, "out", flowgraph.nodes[1], "command")
        events = self.listen(flowgraph, flowgraph.nodes[0], "events")
        self.start(flowgraph)
        for change in range(1, 9):
            if change % 2:
                flowgraph.nodes[0].set_policy(POLICY)
            else:
                sender.send([pmt.intern("restart")])
            events.wait_for(lambda seen: numbers_skipped(seen) == change)
        events.wait_for(trials_seen(len(events.messages) + 1))
        flowgraph.stop()
        flowgraph.wait()
        segments = rv.summarize_log(flowgraph.logger.path())
        self.assertEqual(sum(segment.abandoned for segment in segments), 8)
        self.assertEqual(segments[-1], flowgraph.logger.summary())

    def test_abandoned_trials_never_make_a_verdict(self):
        summary, trials = self.simulate(MODEL, POLICY, trials=4000)
        longest_first = sorted(trials[:-1], key=lambda trial: -trial["ttr"])
        for count, verdict in ((30, "agrees"), (40, "inconclusive"), (2000, "inconclusive")):
            left_out = {trial["trial"] for trial in longest_first[:count]}
            kept = [trial for trial in trials if trial["trial"] not in left_out]
            lines = (json.dumps(line) + "\n" for line in [summary.settings, *kept])
            (self.directory / "cut.jsonl").write_text("".join(lines))
            result = self.json("report cut.jsonl")
            self.assertEqual((result["abandoned"], result["verdict"]), (count, verdict))
        self.assertIn("2,000 more abandoned", self.command("report cut.jsonl").stdout)

    def test_blocks_end_when_given_one_sample_at_a_time(self):
        sender, bursts = Bench(trials=1, max_slots=1), blocks.vector_sink_c()
        sender.connect(sender.nodes[0], bursts)
        sender.run(1)
        self.assertEqual(sender.trials(), self.expected(1, max_slots=1))
        flowgraph, monitor = gr.top_block(), rv.beacon_monitor()
        flowgraph.connect(
            blocks.vector_source_c([0] * 50 + bursts.data()[:804] + [0] * 50), monitor
        )
        heard = self.listen(flowgraph, monitor, "beacon")
        flowgraph.run(1)
        self.assertEqual([beacon["node_id"] for beacon in heard.messages], [1])


if __name__ == "__main__":
    support.main()
