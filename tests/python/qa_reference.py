# SPDX-License-Identifier: GPL-3.0-or-later
"""The product agrees with the naive reference, on experiments in which every two settings meet."""

import collections
import sys

import support

sys.path.insert(0, str(support.SOURCE / "tests" / "reference"))

import checks  # noqa: E402
import experiments  # noqa: E402
import manual  # noqa: E402


class Reference(support.TestCase):
    def test_every_two_settings_meet_and_are_right_or_refused(self):
        tally, left = collections.Counter(), set(experiments.PAIRS)
        for seed, forced in experiments.covering(0):
            given = experiments.draw(seed, forced)
            left = {pair for pair in left if not given.keys() >= set(pair)}
            with self.subTest(seed=seed, forced=forced):
                self.assertEqual(checks.disagreement(given, seed, tally), "")
        self.assertEqual(left, set())
        self.assertGreater(tally["enumerated"] + tally["sampled"], tally["refused"])
        for (
            kind
        ) in "enumerated sampled refused optima jammers invariances loopbacks commands".split():
            self.assertGreater(tally[kind], 0, kind)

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

    def test_a_figure_that_is_a_little_wrong_is_found(self):
        class Misled(checks.Check):
            def run(self, level, **changes):
                return super().run(level, **{"r": [0.0100002, 1], **changes})

        given = {"channels": 3, "r": [0.01, 1], "duplex": "full", "policy": "uniform"}
        check = Misled({**given, "seed": 1, "effort": 1}, 0, collections.Counter())
        self.assertRaisesRegex(checks.Disagreement, r"ETTR|P\(TTR", check.all)


if __name__ == "__main__":
    support.main()
