# SPDX-License-Identifier: GPL-3.0-or-later
"""The product agrees with the naive reference, on experiments in which every two settings meet."""

import collections
import itertools
import random
import sys

from gnuradio import rendezvous as rv
from gnuradio.rendezvous._settings.settings import DECLARED

import support

sys.path.insert(0, str(support.SOURCE / "tests" / "reference"))

import checks  # noqa: E402
import experiments  # noqa: E402
import manual  # noqa: E402


def most_useful(seed, left, density):
    """Of a few experiments with the first pair that is left, the one with most of the others."""

    def draw(number):
        return experiments.draw(4 * seed + number, left[0], density)

    def pairs_in(number):
        given = draw(number)
        return sum(a in given and b in given for a, b in left)

    return draw(max(range(4), key=pairs_in))  # again, as that writes its files


class Reference(support.TestCase):
    def test_every_two_settings_meet_and_are_right_or_refused(self):
        """A pair has met once it is in an experiment that runs, or is refused again and again."""
        tally, tries, refused = collections.Counter(), collections.Counter(), set()
        left = random.Random(0).sample(experiments.PAIRS, len(experiments.PAIRS))
        for seed in itertools.count():
            if not left:
                break
            given = most_useful(seed, left, density=0.4 ** tries[left[0]])
            refusals = tally["refused"]
            with self.subTest(seed=seed, forced=left[0]):
                self.assertEqual(checks.disagreement(given, seed, tally), "")
            tries[left[0]] += 1
            if tally["refused"] == refusals:
                left = [pair for pair in left if not given.keys() >= set(pair)]
            elif tries[left[0]] == 4:
                refused.add(left.pop(0))
        self.assertLess(len(refused), len(experiments.PAIRS) / 15, refused)
        for kind in "enumerated sampled optima jammers invariances loopbacks commands".split():
            self.assertGreater(tally[kind], 0, kind)

    def test_a_node_s_setting_that_no_scenario_has_cannot_change_a_trial(self):
        fields = {item.field for item in DECLARED.values()} | set(DECLARED)
        others = set(rv._bindings._declared["node_settings"]) - fields - experiments.OF_FLOWGRAPHS
        self.assertEqual(others, set(experiments.ONLY_WITHOUT_TRIALS))
        for name, goal in itertools.product(others, ("meet", "link")):
            with self.assertRaises(rv.setting_error) as refusal:
                rv.node_settings(goal=goal, **{name: experiments.ONLY_WITHOUT_TRIALS[name]})
            self.assertEqual(refusal.exception.setting, name)

    def test_the_reference_has_the_known_means(self):
        ideal = {"channels": 4, "rho": [1], "r": [0, 1], "duplex": "full", "policy": "uniform"}
        logged = {"nodes": [{"lead_slots": 2}] * 2, "emulator": {}}
        birthday = {"policy": "birthday", "parameters": {"p": 0.5}}
        for changes, mean in (
            ({}, 4),
            ({"duplex": "half"}, 4 / 0.75),
            (birthday, 8),
            ({**birthday, "until": "heard"}, 16),
            ({"channels": 2, "rho": [0.5], "r": [1e-9, 1]}, (4 / 2e-9 + 2 * 4 + 2) / 4),
        ):
            answer = checks.solve(manual.setup_of({**ideal, **changes}, logged), seed=0)
            self.assertEqual(answer["trials"], 0)
            self.assertAlmostEqual(answer["mean"] / mean, 1, places=8)

    def test_the_reference_has_the_known_means_of_networks(self):
        logged = {"nodes": [{"lead_slots": 2}] * 2, "emulator": {}}
        one = {"channels": 1, "rho": [1], "r": [0, 1], "duplex": "full", "mini_slots": 1}
        birthday = {"policy": "birthday", "parameters": {"p": 1 / 3}, "nodes": 3}
        for changes, mean in (
            ({**birthday, "until": "mutual"}, (1 + 1 / 2 + 1 / 3) / (1 / 3 * (2 / 3) ** 2)),
            ({"policy": "uniform", "nodes": 3, "until": "any", "capture": [0.4]}, 1 / 0.4),
            ({"policy": "uniform", "channels": 4, "jammed": 3, "jammer": "random"}, 16),
        ):
            answer = checks.solve(manual.setup_of({**one, **changes}, logged), seed=0)
            self.assertEqual(answer["trials"], 0)
            self.assertAlmostEqual(answer["mean"] / mean, 1, places=8)

    def test_a_figure_that_is_a_little_wrong_is_found(self):
        class Misled(checks.Check):
            def run(self, level, **changes):
                return super().run(level, **{"r": [0.0100002, 1], **changes})

        given = {"channels": 3, "r": [0.01, 1], "duplex": "full", "policy": "uniform"}
        check = Misled({**given, "seed": 1, "effort": 1}, 0, collections.Counter())
        self.assertRaisesRegex(checks.Disagreement, r"ETTR|P\(TTR", check.all)


if __name__ == "__main__":
    support.main()
