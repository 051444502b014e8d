# SPDX-License-Identifier: GPL-3.0-or-later
"""The delay from a TX timestamp to the RX timestamp is measured, removed and logged."""

import numpy as np
from gnuradio import filter, gr, uhd
from gnuradio import rendezvous as rv

import support
from support import SHORT_LEAD
from usrp_support import NO_LEAKAGE, SKEWED, UsrpTest, args, device, pair

FLAGS = f"{SKEWED} --trials 15 --max-slots 12 {SHORT_LEAD}"
HOPS = ("baseband", "dsp", "lo")


class Command(UsrpTest):
    def check(self, hop, first, second, delays, sources):
        with self.subTest(hop=hop, first=first, second=second):
            result = self.assert_predicted(
                f"{pair(first, second)} --hop {hop} {FLAGS}", self.expected
            )
            for radios in (result["radios"], support.read_lines(result["log"])[0]["radios"]):
                self.assertEqual([radio["node_id"] for radio in radios], [1, 2])
                self.assertEqual([radio["latency_source"] for radio in radios], sources)
                # A round trip is counted in whole samples, by two clocks that drift.
                np.testing.assert_allclose([r["latency_us"] for r in radios], delays, atol=2)

    def setUp(self):
        super().setUp()
        self.expected = self.simulated(FLAGS)

    def test_each_radio_measures_its_own(self):
        for hop in HOPS:
            for delays in ((0, 0), (60, 200), (200, 0)):
                first, second = (f"latency_us={delay}" for delay in delays)
                self.check(hop, first, second, delays, ["leakage"] * 2)

    def test_leakage_below_the_noise_is_enough(self):
        weak = "latency_us=170,leakage=-32"
        self.check("dsp", weak, weak, (170, 170), ["leakage"] * 2)

    def test_with_no_leakage_they_share_the_round_trip(self):
        for hop in HOPS:
            for delays in ((200, 200), (0, 200), (60, 0)):
                first, second = (f"latency_us={delay},{NO_LEAKAGE}" for delay in delays)
                self.check(hop, first, second, [np.mean(delays)] * 2, ["both_radios"] * 2)

    def test_the_one_with_no_leakage_takes_what_is_left(self):
        hears, deaf = "latency_us=60", f"latency_us=200,{NO_LEAKAGE}"
        for hop in ("baseband", "dsp"):
            self.check(hop, hears, deaf, (60, 200), ["leakage", "peer"])
            self.check(hop, deaf, hears, (200, 60), ["peer", "leakage"])

    def test_too_long_a_delay_is_its_own_error(self):
        for more, apart in (("latency_us=700", 700), (f"latency_us=350,{NO_LEAKAGE}", 700)):
            done = self.command(f"{pair(more)} {FLAGS} --log {len(more)}.jsonl", status=1)
            figure = done.stderr.partition("heard, but misaligned by ")[2].split()[0]
            self.assertAlmostEqual(float(figure), apart, delta=2)
            self.assertEqual(self.json(f"report {len(more)}.jsonl")["trials"], 0)

    def test_a_delay_of_a_whole_slot_is_not_taken_for_none(self):
        done = self.command(f"{pair('latency_us=1700,' + NO_LEAKAGE)} {FLAGS}", status=1)
        self.assertRegex(done.stderr, "misaligned by (3399|340[01]) us")

    def test_two_hosts_both_name_the_misalignment(self):
        hosts = [
            self.launch(f"usrp {device(serial, 'latency_us=400,' + NO_LEAKAGE)} --freq 1e9 {FLAGS}")
            for serial in "AB"
        ]
        for host in hosts:
            errors = host.communicate(timeout=support.PATIENCE)[1]
            self.assert_standard_error(errors, 1)
            self.assertRegex(errors, "misaligned by (799|80[01]) us")


class HandWired(UsrpTest):
    """gr-uhd's blocks and a Radio Frontend, with the settings at their defaults."""

    def run_pair(self, hop, more, delays=(0, 0), guard=46):
        rv.enable_virtual_usrp()
        model = rv.channel_model.markov(3, 0.7, 0.8, [0.2, 1])
        plan = rv.radio_settings(frequencies=[2.399e9, 2.4e9, 2.401e9], hop=hop)
        settings = rv.node_settings(
            sync="air", trials=15, max_slots=12, guard_samples=guard, wait_seconds=20
        )
        flowgraph, logger = gr.top_block(), rv.ttr_logger()
        for node_id, serial, delay in zip((1, 2), "AB", delays):
            address = args(serial, more).replace("air=", f"air={self.directory.name[-8:]}")
            source = uhd.usrp_source(address, uhd.stream_args("fc32", channels=[0]))
            sink = uhd.usrp_sink(address, uhd.stream_args("fc32", channels=[0]), "packet_len")
            for block in (source, sink):
                block.set_samp_rate(plan.device_rate)
                block.set_center_freq(plan.device_frequency)
            node = rv.node(rv.policy([0.5, 0.3, 0.2]), settings.replace(node_id=node_id))
            frontend = rv.radio_frontend(plan, model)
            # Unlike the virtual USRP's, this delay lies all on one side of the mixers.
            late = filter.fir_filter_ccf(1, [0] * round(1e-6 * delay * plan.device_rate) + [1])
            flowgraph.connect(source, late, (frontend, 0), node, (frontend, 1), sink)
            flowgraph.msg_connect(sink, "async_msgs", frontend, "async_msgs")
            flowgraph.msg_connect(node, "plan", frontend, "plan")
            flowgraph.msg_connect(frontend, "status", node, "status")
            for block in (node, frontend):
                flowgraph.msg_connect(block, "events", logger, "events")
        flowgraph.run()
        self.assertEqual(logger.summary().faulty, 0)
        self.assertEqual(self.trials(logger.path()), self.simulated(FLAGS))
        return [radio["latency_us"] for radio in logger.summary().settings["radios"]]

    def test_in_baseband(self):
        # The device adds 45 samples at 5 MS/s.
        np.testing.assert_allclose(self.run_pair("baseband", "", (200, 60)), (209, 69), atol=1)

    def test_by_dsp(self):
        delays = self.run_pair("dsp", "latency_us=0", (200, 60))
        np.testing.assert_allclose(delays, (200, 60), atol=1)

    def test_by_lo(self):
        delays = self.run_pair("lo", "latency_us=0", (60, 200), guard=1000)
        np.testing.assert_allclose(delays, (60, 200), atol=1)

    def test_with_no_leakage(self):
        delays = self.run_pair("baseband", f"latency_us=200,{NO_LEAKAGE}")
        np.testing.assert_allclose(delays, (200, 200), atol=2)

    def test_on_a_device_that_coerces_the_rate(self):
        np.testing.assert_allclose(self.run_pair("baseband", "profile=n320"), (9, 9), atol=1)


if __name__ == "__main__":
    support.main()
