# SPDX-License-Identifier: GPL-3.0-or-later
"""Nodes with several radios."""

import itertools
import math
import pickle

from gnuradio import rendezvous as rv

import support
from plugin_support import EXAMPLE

IDEAL = rv.channel_model.fast(16, 1, [0, 1])


class Blocks(rv.algorithm):
    """Each radio keeps to its own two channels."""

    shared_clock = True

    def hop(self, slot, radio):
        return 2 * radio + self.draw(2, 5)


class SeveralRadios(support.TestCase):
    def test_uniform_hopping_takes_distinct_channels(self):
        for radios, duplex, r in (
            ((2, 2), "full", 1),
            ((1, 3), "full", 0.5),
            ((5, 4), "half", 0.4),
        ):
            passes = r * (0.75 if duplex == "half" else 1)
            first, second = radios
            chance = sum(
                math.comb(first, k) * math.comb(16 - first, second - k) * (1 - (1 - passes) ** k)
                for k in range(second + 1)
            ) / math.comb(16, second)
            model = rv.channel_model.fast(16, r, [0, 1])
            policies = [rv.policy.uniform(16).with_radios(m) for m in radios]
            self.assert_geometric(model, policies, chance, duplex=duplex)

    def test_other_probabilities_are_drawn_without_replacement(self):
        p = [0.1, 0.6, 0, 0.25, 0.05]
        model = rv.channel_model.fast(5, 1, [0, 1])
        for channel in (0, 3, 4):
            chance = sum(
                p[a] * p[b] / (1 - p[a]) * p[c] / (1 - p[a] - p[b])
                for a, b, c in itertools.permutations(range(5), 3)
                if channel in (a, b, c)
            )
            waiting = rv.policy.uniform(5).restricted_to([channel])
            policies = rv.policy(p).with_radios(3), waiting
            self.assert_geometric(model, policies, chance, duplex="full")

    def test_radios_on_one_channel_get_one_draw(self):
        model = rv.channel_model.fast(2, 1, [0, 0.3])
        for policy in (rv.policy.single(model), rv.policy.sequence(2, [0])):
            self.assert_geometric(model, [policy.with_radios(3)], 0.3, duplex="full")

    def test_a_plug_in_is_asked_for_each_radio_or_has_its_hops_dealt(self):
        blocks = rv.policy.custom(Blocks, 16).with_radios(3)
        self.assert_geometric(IDEAL, [pickle.loads(pickle.dumps(blocks))], 7 / 8, duplex="full")

        class Counting(rv.algorithm):
            shared_clock = True

            def hop(self, slot):
                return slot % 16 if self.role == 0 else 13

        policy = rv.policy.custom(Counting, 16).with_radios(4)
        summary, _ = self.simulate(IDEAL, policy, trials=3, duplex="full")
        self.assertEqual(summary.mean_ttr, 4)

    def test_blind_nodes_that_cannot_miss_have_a_worst_case(self):
        uniform, single = rv.policy.uniform(4), rv.policy([1, 0, 0, 0])
        drawn = uniform.with_random_sets((3, 3), 2)
        for first, second, expected in (
            (single.with_radios(2), single, (1, 1)),
            (uniform.with_radios(4), uniform.with_radios(5), (1, 1)),
            (uniform.with_radios(4), uniform, (1, math.inf)),
            (uniform.with_radios(3), uniform.with_radios(2), (1, math.inf)),
            (uniform.with_radios(2), uniform.with_radios(2), (math.inf, math.inf)),
            (uniform.with_random_sets((1, 1), 1), None, (1, 1)),
            (drawn.with_radios(3), drawn.with_radios(2), (1, math.inf)),
            (drawn.with_radios(2), None, (math.inf, math.inf)),
        ):
            times = rv.worst_case(first, second)
            self.assertEqual((times.mttr, times.mcttr), expected, (first, second))

    def test_dealing_a_plug_in_s_hops_is_pointed_out(self):
        line = f"ettr --plugin {EXAMPLE} --policy stride --rho 1 --radios 2"
        self.assertIn("dealt among the radios", self.command(line, notes="dealt").stderr)

    def test_a_log_keeps_them_and_is_refused_by_older_releases(self):
        flags = "--policy quasi-random --radios 2,3 --set-sizes 3 --overlap 2 --private-labels"
        result = self.json(f"simulate {flags} --check --effort 0.05")
        settings = support.read_lines(result["log"])[0]
        self.assertEqual(settings["format_version"], 2)
        self.assertEqual([node["radios"] for node in settings["nodes"]], [2, 3])
        self.assertEqual(self.json(f"report {result['log']}")["ettr"], result["ettr"])

    def test_what_cannot_honour_them_says_so(self):
        for line in (
            "loopback --policy uniform",
            "usrp --policy uniform --freq 2.4e9 --dry-run",
            "simulate --policy uniform --nodes 3",
            "ettr --policy uniform --jammed 1",
            "ettr --policy uniform --slot-offset 0.5",
            "ettr --policy avoid-busy",
        ):
            self.assert_refused(f"{line} --radios 2", "--radios")
        self.assert_refused("simulate --policy rps --radios 2,1", "--radios", "at least 2")
        with self.assertRaisesRegex(ValueError, "^radios"):
            rv.node(rv.policy.uniform(4).with_radios(2), rv.node_settings())
        self.assertEqual(list(self.directory.iterdir()), [])


if __name__ == "__main__":
    support.main()
