# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's model, its policy and its interval, and the verdict of a later run."""

import json
import os

import numpy as np
from gnuradio import rendezvous as rv
from gnuradio.rendezvous._cli.output import to_json

import support
from recordings import markov_states
from survey_support import SLOT, SurveyTest, levels
from synthetic_bands import long_tailed_states


def replayed(free, p, slots_per_row=1):
    """The mean TTR from every slot of a loop, by following each trial."""
    fails = 1 - 0.75 * np.repeat(np.where(free, 1, 0.01) @ np.square(p), slots_per_row)
    unmet, total = np.ones(len(fails)), 0.0
    while unmet.max() > 1e-9:
        total += unmet.mean()
        unmet, fails = unmet * fails, np.roll(fails, -1)
    return total


class Fit(SurveyTest):
    def of_states(self, free, **settings):
        return self.of_levels(np.where(free, -95, -60), overwrite=True, **settings)

    def assert_scenario_repeats(self, result):
        experiment = rv.load_scenario(result["scenario"])
        self.assert_close(experiment.policy.p, result["p"])
        self.assertAlmostEqual(rv.run(experiment, "exact").mean(), result["ettr"])

    def test_long_tails_get_a_richer_model(self):
        path = support.DATA / "heavy_tail.csv.gz"
        result = self.surveyed(path, time_step=SLOT, output="s.yaml")
        held = result["held_back"]
        self.assertAlmostEqual(result["two_state_ettr"], 4.45, 2)
        self.assertAlmostEqual(held["two_state_ettr"], 16.8, 1)
        self.assertLess(held["ettr"], min(result["ettr"], 0.6 * held["two_state_ettr"]))
        free = np.loadtxt(path, delimiter=",", skiprows=1)[6000:] < -80
        self.assertAlmostEqual(held["ettr"], replayed(free, result["p"]), 5)
        self.assert_scenario_repeats(result)

    def test_channels_that_are_busy_together_get_the_trace(self):
        first = markov_states(self.rng, 20000, np.array([0.6]), 0.998)
        free = np.hstack([first, first, first, ~first])
        os.mkdir("in")
        result = self.of_states(free, output="in/s.yaml")
        self.assertEqual((result["fit"], result["model"]), ("recorded", "trace"))
        self.assertGreater(result["p"][3], 0.3)
        self.assertLess(result["held_back"]["ettr"], 7)
        self.assert_scenario_repeats(result)
        os.rename("in", "moved")
        plan = self.json("usrp --dry-run --freq 2.4e9 --scenario moved/s.yaml", "fresh states")
        self.assertAlmostEqual(plan["ettr"], result["ettr"])

    def test_short_bands_with_channels_that_are_seldom_or_never_busy(self):
        for steps in (30, 60, 100) * 20:
            free = self.rng.random((steps, 4)) < [1, 0.92, 0.71, 0.51]
            self.assertAlmostEqual(self.of_states(free)["ettr"], 4 / 3)

    def test_the_last_quarter_has_no_say(self):
        free = long_tailed_states(self.rng, 8000, 4)
        changed = np.vstack([free[:6000], ~free[6000:]])
        first, second = (self.of_states(states) for states in (free, changed))
        for key in ("fit", "validation", "p", "ettr", "ettr_ci95"):
            self.assertEqual(first[key], second[key])
        self.assertNotEqual(first["held_back"], second["held_back"])

    def test_a_step_of_several_slots_is_held(self):
        free = markov_states(self.rng, 2000, np.array([0.5, 0.7, 0.6]), 0.8)
        result = self.of_states(free, time_step=4 * SLOT)
        self.assertAlmostEqual(
            result["held_back"]["ettr"], replayed(free[1500:], result["p"], 4), 5
        )

    def test_of_equally_free_channels_the_quietest_is_taken(self):
        noise = self.rng.normal(0, 0.3, (400, 4)) + [-90, -95, -96, -95]
        for step in (SLOT, 1.0):
            result = self.of_levels(noise, time_step=step, output="s.yaml", overwrite=True)
            self.assertEqual((result["free"], result["p"]), ([1] * 4, [0, 0, 1, 0]))
            self.assert_scenario_repeats(result)

    def test_the_interval_covers_and_a_true_two_state_band_keeps_its_model(self):
        bands, covered, plain, widths = 100, 0, 0, []
        for _ in range(bands):
            rho = self.rng.uniform(0.4, 0.9, 3)
            result = self.of_states(markov_states(self.rng, 6000, rho, 0.9))
            truth = sum(support.plain_survival(result["p"], rho, 0.9, [0.01, 1], 0.75, 600))
            low, high = result["ettr_ci95"]
            covered, plain = covered + (low <= truth <= high), plain + (
                result["fit"] == "two-state"
            )
            widths.append(high / low)
        self.assertGreaterEqual(covered, 0.95 * bands - 3 * np.sqrt(0.95 * 0.05 * bands))
        self.assertGreater(plain, 0.9 * bands)
        self.assertLess(np.median(widths), 2.5)

    def verdict(self, scenario, truth, is_surveyed=True):
        """Of many trials on the true band, with the survey's model for the prediction."""
        experiment = rv.load_scenario(scenario)
        settings = rv.node_settings(trials=20000, duplex="half")
        run = rv.simulation(truth, experiment.policy, settings, log="l", overwrite=True)
        run.run()
        first, *trials = (self.directory / "l").read_text().splitlines(keepends=True)
        reference = json.loads(experiment.model.to_json())
        if not is_surveyed:
            del reference["rho_trials"]
        line = json.dumps({**json.loads(first), "reference": reference})
        (self.directory / "l").write_text("".join([line, "\n", *trials]))
        return rv.summarize_log("l")[0].verdict

    def test_a_long_run_allows_for_the_survey_s_error(self):
        rho, verdicts = np.array([0.5, 0.7, 0.3]), []
        truth, busier = (rv.channel_model.markov(3, k * rho, 0.8, [0.01, 1]) for k in (1, 0.6))
        for _ in range(10):
            free = markov_states(self.rng, 4000, rho, 0.8)
            self.of_levels(levels(free, self.rng), output="s.yaml", overwrite=True)
            verdicts.append(self.verdict("s.yaml", truth, is_surveyed=False))
            self.assertEqual(self.verdict("s.yaml", truth), "agrees")
            self.assertEqual(self.verdict("s.yaml", busier), "disagrees")
        self.assertIn("disagrees", verdicts)
        self.of_states(markov_states(self.rng, 60, rho, 0.8), output="s.yaml")
        self.assertEqual(self.verdict("s.yaml", truth), "inconclusive")

    def test_python_takes_the_command_s_settings(self):
        result = self.of_states(markov_states(self.rng, 500, np.array([0.5, 0.7]), 0.5), r=[0.1, 1])
        line = f"survey --from f.csv --time-step {SLOT} --r 0.1,1"
        self.assertEqual(self.json(line, ": warning: "), json.loads(to_json(result)))
        with self.assertRaisesRegex(TypeError, "rho"):
            rv.survey("f.csv", rho=0.5)
        with self.assertRaisesRegex(ValueError, "time_step"):
            rv.survey("f.csv", time_step=-1)


if __name__ == "__main__":
    support.main()
