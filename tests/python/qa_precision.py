# SPDX-License-Identifier: GPL-3.0-or-later
"""The factor on r, and the number of trials for an interval of a given width."""

import json

from gnuradio import rendezvous as rv

import support


class Factor(support.TestCase):
    def test_its_interval_covers_1_in_a_markov_model_with_censoring(self):
        model = rv.channel_model.markov(4, 0.4, 0.98, [0, 0.7])
        runs, covered, censored = 300, 0, 0
        for seed in range(runs):
            settings = rv.node_settings(trials=80, max_slots=30, seed=seed)
            simulation = rv.simulation(model, rv.policy.uniform(4), settings)
            simulation.run(1)
            summary = simulation.summary()
            low, high = summary.r_factor_ci95
            covered += low <= 1 <= high
            censored += summary.censored
        self.assertGreater(censored, 10 * runs)
        self.assert_binomial(covered, runs, 0.95)

    def test_a_log_whose_model_is_wrong_gives_the_factor(self):
        self.json("simulate --policy uniform --r 0.006,0.6 --trials 4000 --log run.jsonl")
        header, *trials = support.read_lines("run.jsonl")
        header["emulator"]["model"]["r"] = [0.01, 1]
        lines = "".join(json.dumps(line) + "\n" for line in (header, *trials))
        (self.directory / "wrong.jsonl").write_text(lines)
        result = self.json("report wrong.jsonl")
        self.assertEqual(result["verdict"], "disagrees")
        low, high = result["r_factor_ci95"]
        error = (high - low) / 2 / 1.96
        self.assertLess(error, 0.02)
        self.assertAlmostEqual(result["r_factor"], 0.6, delta=support.SIGMAS * error)

    def test_there_is_none_without_a_formula(self):
        result = self.json("simulate --policy jump-stay --trials 100")
        self.assertEqual((result["r_factor"], result["r_factor_ci95"]), (None, None))
        self.assert_refused("simulate --policy jump-stay --precision 0.1", "needs a formula")

    def test_the_interval_is_as_wide_as_asked(self):
        for command, width in (
            ("simulate", 0.03),
            ("simulate --omega 0.9", 0.1),
            ("loopback", 0.2),
        ):
            result = self.json(f"{command} --precision {width}")
            low, high = result["r_factor_ci95"]
            # The width's own relative error is about that of the factor, a quarter of the width.
            self.assertAlmostEqual(
                (high - low) / result["r_factor"], width, delta=support.SIGMAS * width**2 / 4
            )

    def test_a_dry_run_gives_the_width_or_the_trials(self):
        plan = "usrp --freq 1e9 --rho 0.8 --r 0.01,1 --dry-run"
        width = self.json(f"{plan} --trials 60")["r_factor_width"]
        self.assertIn(self.json(f"{plan} --precision {width / 2}")["trials"], (240, 241))
        self.assertIn(f"about {width:.2f} wide", self.command(f"{plan} --trials 60").stdout)

    def test_mistakes_are_named(self):
        self.assert_refused("simulate --precision 0.1 --trials 5", "cannot go with")
        self.assert_refused("simulate --precision 0", "--precision")
        self.assert_refused("simulate --precision 0.1 --r 0,0", "so few meet")


if __name__ == "__main__":
    support.main()
