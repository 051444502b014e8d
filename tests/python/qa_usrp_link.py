# SPDX-License-Identifier: GPL-3.0-or-later
"""Short trials, link times and the user's data, on the virtual USRP."""

import json
import os

import pmt
from gnuradio import rendezvous as rv

import support
from link_support import LinkTest
from support import SHORT_LEAD
from usrp_support import FAULT_LINES, NO_LEAKAGE, SKEWED
from usrp_support import UsrpTest, add_jammer, args, device, pair

HEAVY_TAIL = "--rho 0.8 --r 0.01,1"


def outcomes(log):
    return [(t["ttr"], t.get("channel"), t.get("link_time")) for t in support.read_lines(log)[1:]]


class Trials(UsrpTest):
    def test_they_are_short_and_have_the_cut_off_of_loopback(self):
        flags = f"{HEAVY_TAIL} --trials 200"
        result = self.assert_predicted(f"{pair()} {flags} --hop dsp", self.simulated(flags))
        self.assertEqual(result["max_slots"], self.json(f"loopback {flags}")["max_slots"])
        lines = support.read_lines(result["log"])[1:]
        span = lines[-1]["air_slots"][1] - lines[0]["air_slots"][0]
        self.assertAlmostEqual(result["air_seconds"], span * 3.4e-3)
        # Each takes two leads and the report's repeats beyond its TTR.
        self.assertGreater(span, 200 * (result["mean_ttr"] + 37) - 1)
        self.assertLess(result["air_seconds"] / 200, 0.2)
        self.assertAlmostEqual(result["mean_ttr_ms"], 3.4 * result["mean_ttr"])
        self.assertRegex(
            self.command(f"report {result['log']}").stdout, r"ETTR +7\.86 slots, 26\.72 ms"
        )

    def test_loss_in_either_direction_changes_no_trial(self):
        flags = f"{HEAVY_TAIL} --trials 30"
        for first, second in (("loss=0.8", ""), ("", "loss=0.8")):
            result = self.json(f"{pair(first, second)} {flags} --hop dsp")
            self.assertEqual(
                (self.trials(result["log"]), result["faulty"]), (self.simulated(flags), 0)
            )

    def test_two_hosts_each_log_every_trial_despite_loss(self):
        flags = f"{HEAVY_TAIL} --trials 30"
        for lossy in "AB":
            hosts = [
                self.launch(
                    f"usrp {device(serial, 'loss=0.8' * (serial == lossy))} --freq 1e9 --hop dsp "
                    f"{flags} --node-id {number} --log {lossy}{number}.jsonl"
                )
                for number, serial in enumerate("AB", 1)
            ]
            for number, host in enumerate(hosts, 1):
                output, errors = host.communicate(timeout=support.PATIENCE)
                self.assertEqual((host.returncode, errors), (0, ""))
                self.assertEqual(self.trials(f"{lossy}{number}.jsonl"), self.simulated(flags))
            merged = self.json(f"report {lossy}1.jsonl {lossy}2.jsonl")
            self.assertEqual(merged["mean_ttr"], json.loads(output)["mean_ttr"])

    def test_trials_far_longer_than_the_time_between_faults_are_still_right(self):
        flags = "--rho 1,1 --r 0,0.004 --policy single --trials 20"
        line = f"{pair('late_every=173', 'overflow_every=0.7')} {flags} --hop dsp"
        lines = support.read_lines(self.json(line, FAULT_LINES)["log"])[1:]
        expected = self.simulated(flags)
        clean = [line for line in lines if "faults" not in line]
        self.assertEqual([t["ttr"] for t in clean], [expected[t["trial"]][0] for t in clean])
        self.assertGreater(sum(line["ttr"] > 200 for line in clean), 3)

    def test_link_times_are_those_of_loopback(self):
        flags = f"{SKEWED} --trials 60 --link {SHORT_LEAD}"
        expected = self.json(f"loopback {flags}")
        for hop in ("baseband", "dsp"):
            result = self.json(f"{pair()} {flags} --hop {hop}")
            self.assertEqual(outcomes(result["log"]), outcomes(expected["log"]))
            self.assertEqual(
                (result["linked"], result["mean_link_time"]), (60, expected["mean_link_time"])
            )
        faulty = self.json(f"{pair('', 'late_every=97')} {flags}", FAULT_LINES)
        self.assertGreater(faulty["faulty"], 3)
        for line, outcome in zip(support.read_lines(faulty["log"])[1:], outcomes(expected["log"])):
            self.assertTrue("faults" in line or line["link_time"] == outcome[2])

    def test_loopback_runs_the_same_protocol(self):
        model, policy = rv.channel_model.slow(3, 0.6, [0.01, 1]), rv.policy([0.5, 0.3, 0.2])
        offset = rv.emulator_settings(slot_offset=0.37, clock_ppm=5)
        settings = {"trials": 60, "max_slots": 3000, "effort": support.LOW_EFFORT}
        _, by_air = self.measure(model, policy, offset, sync="air", **settings)
        _, expected = self.simulate(model, policy, **settings)
        self.assertEqual([t["ttr"] for t in by_air], [t["ttr"] for t in expected])


class HeldLink(LinkTest):
    def wire(self, hop, first="", second="", **settings):
        self.plan = rv.radio_settings(frequencies=[1e9 + 2e6 * k for k in range(4)], hop=hop)
        self.air = f"air={os.getpid()}{self.directory.name[-8:]}"
        guard = 1000 if hop == "lo" else 46
        for node, serial, more in zip(
            self.two_ends(lead_slots=15, guard_samples=guard, **settings), "AB", (first, second)
        ):
            radio = rv.usrp_radio(f"{args(serial, more)},{self.air}", self.plan)
            self.flowgraph.connect(node, radio, node)
            self.flowgraph.msg_connect(node, "plan", radio, "plan")
            self.flowgraph.msg_connect(radio, "status", node, "status")

    def escape_a_jam(self):
        jammer = add_jammer(self.flowgraph, self.air)
        self.start(self.flowgraph)
        channel = self.wait_for_link(1)
        self.exchange(range(10))
        jammer.set_center_freq(self.plan.frequencies[channel])
        self.assertNotEqual(self.wait_for_link(2), channel)
        self.exchange(range(10, 20))
        for end in self.ends:
            self.assertEqual([m["linked"] for m in end.link.messages], [True, False, True])

    def test_payloads_arrive_before_and_after_a_jam_in_baseband(self):
        self.wire("baseband", "profile=n310", "profile=b2xx", keepalive_slots=9)
        self.escape_a_jam()

    def test_by_dsp_with_a_delay_that_neither_can_measure(self):
        self.wire("dsp", *[f"latency_us=150,{NO_LEAKAGE}"] * 2, keepalive_slots=9)
        self.escape_a_jam()

    def test_by_lo(self):
        self.wire("lo", "profile=n320", "profile=n2x0", keepalive_slots=9)
        self.escape_a_jam()

    def test_the_clock_runs_on_while_a_link_is_silent(self):
        # These devices would wait 200 s for a host that seemed only to be slow.
        self.wire("dsp")
        plans = self.listen(self.flowgraph, self.ends[0].node, "plan", pmt.car)
        self.start(self.flowgraph)
        self.wait_for_link(1)
        later = len(plans.messages) + 1000
        plans.wait_for(lambda messages: len(messages) > later)
        self.exchange(range(3))

    def test_a_burst_that_the_radio_lost_is_reported(self):
        self.wire("dsp", "late_every=7")
        self.start(self.flowgraph)
        self.wait_for_link(1)
        first, second = self.ends
        first.sender.send(
            [pmt.cons(pmt.to_pmt(n), pmt.init_c32vector(n, [0.5] * n)) for n in range(100, 140)]
        )
        lost = first.dropped.wait_for(bool)
        self.assertEqual(lost[0]["reason"], "fault")
        first.sender.send([pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(9, [0.5] * 9))] * 3)
        arrived = second.data.wait_for(lambda all: any(len(m[1]) == 9 for m in all))
        missing = set(range(100, 140)) - {len(samples) for _, samples in arrived}
        self.assertTrue(missing)
        first.dropped.wait_for(lambda all: missing <= {message["meta"] for message in all})


if __name__ == "__main__":
    support.main()
