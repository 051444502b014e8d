# SPDX-License-Identifier: GPL-3.0-or-later
"""Slots in which a node only sends, or only listens."""

import math
import os

from gnuradio import rendezvous as rv

import support
from plugin_support import trials_in


def birthday(channels, p):
    return rv.policy.named("birthday", channels, p=p)


class OneWaySlots(support.TestCase):
    def test_two_nodes_meet_when_one_sends_and_the_other_listens(self):
        model = rv.channel_model.fast(3, 0.5, [0.2, 1])
        policies = birthday(3, 0.2), birthday(3, 0.7)
        self.assert_geometric(model, policies, (0.2 * 0.3 + 0.8 * 0.7) * 0.6 / 3)
        # A node that does both is deaf in one mini-slot of four.
        policies = birthday(3, 0.8), rv.policy.uniform(3)
        self.assert_geometric(model, policies, (0.8 * 0.75 + 0.2) * 0.6 / 3)

    def test_only_the_listener_s_state_counts(self):
        line = "--model fast --rho 0.9 --peer-rho 0.2 --r 0,1 --channels 2 --policy birthday"
        line += " --parameters p=0.9 --peer-parameters p=0.2"
        chance = (0.9 * 0.8 * 0.2 + 0.1 * 0.2 * 0.9) / 2
        result = self.json(f"simulate {line} --trials 20000 --check")
        error = support.SIGMAS * result["ettr_standard_error"]
        self.assertAlmostEqual(result["ettr"], 1 / chance, delta=error)
        by_first = sum(trial["heard_by"] == [1] for trial in trials_in(result))
        self.assert_binomial(by_first, 20000, 0.1 * 0.2 * 0.9 / 2 / chance)

    def test_a_clique_is_heard_in_the_published_time(self):
        for channels, p, published in ((1, 0.1, 73.02), (4, 0.2821, 100.30)):
            policy = birthday(4, p).restricted_to(range(channels))
            estimate = rv.estimate_ttr(
                rv.channel_model.fast(4, 1, [0, 1]),
                policy,
                rv.node_settings(duplex="full", mini_slots=1),
                rv.emulator_settings(nodes=10, until="heard"),
            )
            error = support.SIGMAS * estimate.standard_error()
            self.assertAlmostEqual(estimate.mean(), published, delta=error)

    def test_mini_slots_spare_a_pair_some_collisions(self):
        chance = 2 * 0.4 * 0.6 / 2 * (1 - 0.4 / 2 / 4) ** 4
        network = rv.emulator_settings(nodes=6)
        model = rv.channel_model.fast(2, 1, [0, 1])
        self.assert_geometric(model, [birthday(2, 0.4)], chance, network)

    def test_a_network_in_loopback_gives_the_simulator_s_trials(self):
        line = "--policy birthday --channels 2 --nodes 5 --trials 8 --max-slots 60 --until all"
        for flags in (
            "--duplex half --peer-policy uniform",
            "--duplex full --mini-slots 1 --topology ring",
            "--duplex full --jammed 1 --jammer follower --peer-policy uniform",
        ):
            simulated, looped = (
                trials_in(self.json(f"{level} {line} {flags} {support.QUICKLY}"))
                for level in ("simulate", "loopback")
            )
            self.assertEqual(simulated, looped)
            self.assertGreater(len({slot for trial in looped for slot in trial["links"]}), 8)

    def test_a_meeting_leads_to_a_link(self):
        line = f"loopback --policy birthday --rho 1 --link --trials 20 {support.QUICKLY}"
        result = self.json(line)
        self.assertEqual(result["linked"], 20)

    def test_fewer_than_three_mini_slots_need_full_duplex_aligned_slots_and_no_handshake(self):
        self.assert_refused("loopback --mini-slots 2", "--mini-slots")
        self.assert_refused("loopback --mini-slots 1 --duplex full --link", "--mini-slots")
        for level in ("simulate", "loopback"):
            self.assert_refused(f"{level} --mini-slots 1 --duplex full --slot-offset 0.1", "mini")

    def test_joining_a_tsch_network_takes_49_s_and_217_s(self):
        tsch = rv.load_plugin(support.SOURCE / "examples" / "tsch.py")["tsch"]
        node = rv.node_settings(trials=4000, max_slots=10**6, sample_rate=340e3, effort=0.25)
        for channels, seconds in ((4, 49), (16, 217)):
            model = rv.channel_model.fast(channels, 1, [0, 1])
            run = rv.simulation(model, rv.policy.custom(tsch, channels), node, log=os.devnull)
            run.run()
            summary = run.summary()
            self.assertEqual(summary.slot_seconds, 0.01)
            # The number of beacons is geometric, and they are 14 s apart.
            error = 14 * channels / math.sqrt(4000)
            self.assertAlmostEqual(summary.mean_ttr / 100, seconds, delta=support.SIGMAS * error)
            error = summary.ettr_standard_error
            self.assertAlmostEqual(summary.ettr, 100 * seconds, delta=support.SIGMAS * error)


if __name__ == "__main__":
    support.main()
