# SPDX-License-Identifier: GPL-3.0-or-later
"""Unaligned slots, the handshake and physical emulation, through real samples."""

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio import rendezvous as rv

import support
from link_support import links

MODEL = rv.channel_model.markov(3, 0.7, 0.9, [0.1, 1])
CLEAR = rv.channel_model.fast(5, 1.0, [1, 1])
POLICY = rv.policy([0.5, 0.3, 0.2])


class Unaligned(support.TestCase):
    def test_loopback_agrees_with_the_simulator_at_each_offset(self):
        for offset, duplex in ((0.1, "half"), (0.5, "half"), (0.9, "half"), (0.37, "full")):
            with self.subTest(offset=offset):
                emulator = rv.emulator_settings(slot_offset=offset, clock_ppm=20, cfo_hz=-24000)
                settings = {"max_slots": 300, "duplex": duplex, "effort": 0.1}
                summary, trials = self.measure(MODEL, POLICY, emulator, trials=500, **settings)
                self.assertEqual((summary.prediction, summary.verdict), ("simulation", "agrees"))
                summary, simulated = self.simulate(MODEL, POLICY, emulator, trials=1500, **settings)
                self.assertEqual((trials, summary.verdict), (simulated[:500], "agrees"))

    def test_the_simulator_matches_a_formula_derived_for_half_a_slot(self):
        # On one clear channel, node 0 hears node 1's first beacon in its own first slot if it
        # is sent early (1/2) and node 0 is not sending then (3/4). Node 1 hears two of node
        # 0's, each if it falls in the overlap. Over the 4 * 4 * 4 choices of mini-slot:
        first_slot = np.mean(
            [
                (b < 2 and a != b + 2)
                or (a >= 2 and b != a - 2)
                or (a_next < 2 and b != a_next + 2)
                for a, a_next, b in np.ndindex(4, 4, 4)
            ]
        )
        emulator = rv.emulator_settings(slot_offset=0.5)
        _, trials = self.simulate(CLEAR, rv.policy.single(CLEAR), emulator, trials=20000)
        self.assert_binomial(sum(trial["ttr"] == 1 for trial in trials), 20000, first_slot)

    def test_clocks_that_drift_apart_within_a_trial_are_followed(self):
        model = rv.channel_model.fast(2, 1.0, [0.01, 0.01])
        emulator = rv.emulator_settings(clock_ppm=-197)
        settings = {"trials": 40, "max_slots": 500, "effort": support.LOW_EFFORT}
        summary, trials = self.measure(model, rv.policy([1, 0]), emulator, **settings)
        self.assertEqual(summary.prediction, "simulation")
        self.assertEqual(trials, self.simulate(model, rv.policy([1, 0]), emulator, **settings)[1])


class Handshake(support.TestCase):
    def test_link_time_is_logged_beside_an_unchanged_ttr(self):
        settings = {"trials": 200, "effort": support.LOW_EFFORT}
        for offset in (0.0, 0.3):
            emulator = rv.emulator_settings(slot_offset=offset)
            summary, linked = self.measure(MODEL, POLICY, emulator, goal="link", **settings)
            times = [trial.pop("link_time") for trial in linked]
            self.assertEqual(linked, self.measure(MODEL, POLICY, emulator, **settings)[1])
            self.assertTrue(all(time >= trial["ttr"] + 2 for time, trial in zip(times, linked)))
            self.assertEqual((summary.linked, summary.mean_link_time), (200, np.mean(times)))

    def test_free_running_nodes_link_hold_and_restart(self):
        flowgraph = gr.top_block()
        emulator = rv.channel_emulator(
            CLEAR, rv.emulator_settings(slot_offset=41.62, clock_ppm=20, cfo_hz=20000, snr_db=5)
        )
        nodes = [
            rv.hop_scheduler(rv.policy.uniform(5), rv.node_settings(node_id=id, goal="hold"))
            for id in (7, 9)
        ]
        reports, beacons = [], []
        for index, node in enumerate(nodes):
            source, detector = rv.beacon_source(), rv.beacon_detector()
            flowgraph.connect(source, (emulator, index), detector)
            for target, port in ((source, "plan"), (detector, "plan"), (emulator, f"plan{index}")):
                flowgraph.msg_connect(node, "plan", target, port)
            flowgraph.msg_connect(detector, "result", node, "result")
            reports.append(self.listen(flowgraph, node, "link"))
            beacons.append(self.listen(flowgraph, detector, "beacon"))
        self.start(flowgraph)

        first, second = (inbox.wait_for(links(1))[-1] for inbox in reports)
        self.assertEqual((first["peer_id"], second["peer_id"]), (9, 7))
        self.assertEqual(first["channel"], second["channel"])
        self.assertGreater(first["time"], 41 * 3.4e-3)
        for inbox, sign in zip(beacons, (1, -1)):
            beacon = inbox.wait_for(bool)[0]
            self.assertAlmostEqual(beacon["cfo_hz"], sign * 20000, delta=100)
            self.assertAlmostEqual(beacon["snr_db"], 5, delta=support.SIGMAS * 0.3)

        # The node that keeps holding hears the other search, and answers it again.
        nodes[0].to_basic_block()._post(pmt.intern("command"), pmt.intern("restart"))
        self.assertEqual(
            [m["linked"] for m in reports[0].wait_for(links(2))][:3], [True, False, True]
        )

    def test_a_new_policy_or_model_starts_a_new_segment(self):
        flowgraph = rv.loopback(CLEAR, rv.policy([1, 0, 0, 0, 0]), rv.node_settings(goal="hold"))
        reports = self.listen(flowgraph, flowgraph.nodes[0], "link")
        events = self.listen(flowgraph, flowgraph.nodes[0], "events")
        commands = support.Outbox()
        flowgraph.msg_connect(commands, "out", flowgraph.nodes[1], "command")
        self.start(flowgraph)
        for count, change in enumerate(
            [
                lambda: commands.send([pmt.to_pmt({"p": [0.2] * 5})]),
                lambda: (
                    flowgraph.emulator.set_model(rv.channel_model.fast(5, 0.5, [0.5, 1])),
                    flowgraph.nodes[0].set_policy(rv.policy([0, 0, 0, 1, 0])),
                ),
                lambda: None,
            ],
            1,
        ):
            events.wait_for(lambda messages: sum("trial" in m for m in messages) == count)
            change()
        self.assertEqual(
            [m["channel"] for m in reports.wait_for(links(3)) if m["linked"]], [0, 0, 3]
        )
        flowgraph.stop()
        flowgraph.wait()
        segments = rv.summarize_log(flowgraph.logger.path())
        self.assertEqual([s.trials for s in segments], [1, 1, 1])
        self.assertFloatTuplesAlmostEqual([s.ettr * 0.75 for s in segments], [1, 5, 5 / 0.75])


class Monitor(support.TestCase):
    def test_each_beacon_is_reported_once_wherever_the_buffers_break(self):
        flowgraph = rv.loopback(
            CLEAR,
            rv.policy.single(CLEAR),
            rv.node_settings(trials=30, duplex="full"),
            rv.emulator_settings(slot_offset=0.013, snr_db=3),
        )
        sent = blocks.vector_sink_c()
        flowgraph.connect(flowgraph.nodes[0], sent)
        flowgraph.run()
        bursts = np.reshape(sent.data()[: 40 * 804], (40, 804))
        # Gaps that grow by a sample walk the beacons across the monitor's window borders.
        stream = np.concatenate(
            [np.append(np.zeros(3010 + k % 5), burst) for k, burst in enumerate(bursts)]
        )
        results = []
        for max_items in (61, 804, 4624, 100000):
            replay, monitor, store = gr.top_block(), rv.beacon_monitor(1e6), blocks.message_debug()
            replay.connect(blocks.vector_source_c(stream), monitor)
            replay.msg_connect(monitor, "beacon", store, "store")
            replay.run(max_items)
            results.append(
                [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]
            )
        starts = np.cumsum([3010 + k % 5 + 804 for k in range(40)]) - 804
        self.assertEqual([round(beacon["time"] * 1e6) for beacon in results[0]], list(starts))
        self.assertEqual(results[1:], results[:1] * 3)


class Physical(support.TestCase):
    def test_calibrate_optimise_run_and_agree(self):
        states = (
            "snr=-10,fading=rayleigh;snr=6,fading=rician,interferer=bursts,inr=20;"
            "snr=0,interferer=tone,inr=0"
        )
        calibrated = self.json(
            f"calibrate --channels 3 --state-probs 0.3,0.3,0.4 --states {states} "
            "--cfo 15000 --trials 6000 --output band.yaml"
        )
        self.assertTrue(0.01 < calibrated["r"][0] < calibrated["r"][1] < calibrated["r"][2])
        for r, (low, high) in zip(calibrated["r"], calibrated["r_ci95"]):
            self.assertTrue(low <= r <= high < low + 0.03)
        best = self.json("optimize --scenario band.yaml")
        result = self.json("loopback --scenario band.yaml --trials 1500")
        self.assertEqual(result["verdict"], "agrees")
        self.assertAlmostEqual(result["ettr"], best["ettr"] / 0.75, 5)
        wrong = self.json("loopback --scenario band.yaml --trials 1500 --r 0.05,0.4,0.7")
        self.assertEqual(wrong["verdict"], "disagrees")

    def test_physical_emulation_calibrates_by_itself_when_given_no_r(self):
        result = self.json(
            "loopback --emulate physical --trials 500", "calibrating the states first"
        )
        self.assertEqual(result["verdict"], "agrees")
        self.assertEqual(len(list(self.directory.iterdir())), 1)

    def test_a_short_calibration_widens_the_verdict(self):
        flags = (
            "simulate --model fast --rho 1 --policy single --trials 20000 --r 0,0.5 --log run.jsonl"
        )
        self.command(flags)
        measured = rv.channel_model.fast(4, 1.0, [0, 0.45])
        verdicts = [
            rv.summarize_log("run.jsonl", measured.with_measured_r(measured.r, n))[0].verdict
            for n in (200, 100000)
        ]
        self.assertEqual(verdicts, ["agrees", "disagrees"])


if __name__ == "__main__":
    support.main()
