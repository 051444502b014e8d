# SPDX-License-Identifier: GPL-3.0-or-later
"""Algorithms get an ETTR at every level, and no figure is given that cannot be known."""

import csv
import math
import os
import pathlib
import random

from gnuradio import rendezvous as rv

import support
from plugin_support import EXAMPLE, trials_in, write_plugin

HEAVY = "--rho 0.9 --r 0.001,1"
PLUGINS = """
import random
import numpy as np

class Anywhere(rv.algorithm):
    shared_clock = True

    def hop(self, slot):
        return self.draw(self.channels, 64)

class RoundRobin(rv.algorithm):
    def hop(self, slot):
        return slot % self.channels

class Shuffled(rv.algorithm):
    period = 4

    def start(self):
        self.order = np.random.default_rng().permutation(4)

    def hop(self, slot):
        return int(self.order[slot % 4])

class Turns(rv.algorithm):
    shared_clock = True

    def hop(self, slot):
        return [self.trial % self.channels] * 64

class Oversleeps(rv.algorithm):
    shared_clock = True

    def start(self):
        self.wake = 2000 * (self.draw(4000) == 0)

    def hop(self, slot):
        return [self.IDLE] * (self.wake - slot) or 0

class Unseen(Oversleeps):
    def start(self):
        self.wake = 2000 * (self.trial < 100000 and self.trial % 4000 == 0)

class Strays(rv.algorithm):
    period = 1

    def start(self):
        self.home = self.draw(2) if self.trial < 2**30 else 0  # which the sample never sees

    def hop(self, slot):
        return self.home

PRIVATE = random.Random(1)

class Seeded(rv.algorithm):
    shared_clock = True

    def hop(self, slot):
        return PRIVATE.randrange(4) * self.role

class Private(rv.algorithm):
    period = 1
    numbers = np.random.default_rng(1)

    def hop(self, slot):
        return int(self.numbers.random() < 1e-9)

class Seldom(rv.algorithm):
    period = 1

    def start(self):
        self.home = int(random.random() < 1e-9)

    def hop(self, slot):
        return self.home
"""


class Predictions(support.TestCase):
    def assert_estimates(self, result, truth, precision):
        error = result["ettr_standard_error"]
        self.assertTrue(0 < error <= precision * truth, error)
        self.assertAlmostEqual(result["ettr"], truth, delta=support.SIGMAS * error)

    def test_the_rare_bad_states_are_in_the_mean_and_in_the_interval(self):
        truth = sum(
            math.comb(4, bad) * 0.1**bad * 0.9 ** (4 - bad) * 16 / (4 - bad + 0.001 * bad)
            for bad in range(5)
        )
        result = self.json(f"simulate --policy uniform --set-sizes 4 --overlap 4 {HEAVY} --check")
        self.assert_estimates(result, truth, 0.01)
        self.assertTrue(result["ci95"][0] < truth < result["ci95"][1])
        self.assert_estimates(self.json(f"ettr --policy crseq --channels 3 {HEAVY}"), 8.00995, 0.01)

    def test_effort_sets_the_error_and_changes_no_trial(self):
        line = "simulate --policy uniform --set-sizes 3 --overlap 2 --model fast --rho 0.5 --r 0,1"
        results = [self.json(f"{line} --slot-offset 0.3 --effort {x}") for x in (0.01, 0.16)]
        rough, fine = (result["ettr_standard_error"] for result in results)
        # Each error is from 64 groups, and so is itself uncertain by 9%.
        self.assertAlmostEqual(math.log(rough / fine), math.log(4), delta=support.SIGMAS * 0.13)
        self.assertEqual(trials_in(results[0]), trials_in(results[1]))
        self.assertEqual(self.json(f"report {results[0]['log']}"), results[0])

    def test_a_rare_state_is_found_by_how_long_it_lasts(self):
        chain = "0.5,0,0.5;0,0.9999,0.0001;0.1,0.000000001,0.899999999"
        model = f"ettr --channels 2 --transitions {chain} --r 0,0,1"
        truth = self.json(f"{model} --p 1,0")["ettr"]
        self.assert_estimates(self.json(f"{model} --sequence 0"), truth, 0.01)

    def test_rare_draws_and_hops_that_go_by_the_trial_s_number(self):
        write_plugin(PLUGINS)
        turns = self.json("ettr --plugin p.py --policy turns --rho 0.9,0.9,0.9,0.1 --r 0.01,1")
        self.assert_estimates(turns, 0.7 + 0.3 * 100, 0.011)
        late = self.json("ettr --plugin p.py --policy oversleeps --rho 1")
        self.assert_estimates(late, 1 + 2000 * (1 - (1 - 1 / 4000) ** 2), 0.2)
        strays = self.json("ettr --plugin p.py --policy strays --rho 1 --worst-case")
        self.assertEqual(float(strays["ettr"]), math.inf)
        frch = "ettr --policy frch --channels 16 --set-sizes 7 --overlap 3 --rho 1"
        self.assertEqual(float(self.json(frch, "may never meet")["ettr"]), math.inf)

    def test_long_trials_that_the_estimate_missed_leave_the_verdict_open(self):
        write_plugin(PLUGINS)
        line = "simulate --plugin p.py --policy unseen --rho 1 --trials 100000 --max-slots 5000"
        result = self.json(line)
        self.assertEqual((result["ettr"], result["verdict"]), (1, "inconclusive"))
        self.assertIn("missed rare long trials", result["reason"])

    def test_the_prediction_takes_no_numbers_from_a_plug_in_s_own_generator(self):
        write_plugin(PLUGINS)
        result = self.json("simulate --plugin p.py --policy seeded --rho 1 --trials 30")
        generator, expected = random.Random(1), [1]
        while len(expected) <= 30:
            _, second = generator.randrange(4), generator.randrange(4)
            expected[-1:] = [expected[-1] + 1] if second else [expected[-1], 1]
        self.assertEqual([trial["ttr"] for trial in trials_in(result)], expected[:30])

    def test_offset_slots_have_the_simulator_s_distribution(self):
        for flags in ("--policy uniform --peer-rho 0.3", "--policy avoid-busy --duplex half"):
            flags += " --slot-offset 0.5 --omega 0.7 --r 0.2,0.8"
            survival = self.json(f"ettr {flags} --survival 12")["survival"]
            self.assert_distribution(trials_in(self.json(f"simulate {flags}")), survival)

    def test_a_plug_in_is_judged_at_each_level_and_its_log_needs_no_code(self):
        write_plugin(PLUGINS)
        model = "--rho 0.7 --omega 0.9 --r 0.1,1 --duplex half"
        truth = sum(support.plain_survival([0.25] * 4, 0.7, 0.9, [0.1, 1], 0.75, 1000))
        flags = f"--plugin p.py --policy anywhere {model}"
        self.assert_estimates(self.json(f"ettr {flags}"), truth, 0.011)
        results = [
            self.json(f"{level} {flags} --trials 100 --check") for level in ("simulate", "loopback")
        ]
        os.remove("p.py")
        for result in results:
            self.assert_estimates(result, truth, 0.011)
            self.assertEqual(self.json(f"report {result['log']} --check --plot p.svg"), result)
            os.remove("p.svg")
        other = rv.summarize_log(results[0]["log"], rv.channel_model.fast(4, 0.5, [0, 1]))[0]
        self.assertEqual((other.ettr, other.ci95, other.verdict), (None, None, "inconclusive"))

    def test_a_kept_prediction_catches_a_link_that_loses_beacons(self):
        line = f"loopback --plugin {EXAMPLE} --policy dodge --r 1,1 --snr -6.5 --trials 300"
        line += " --effort 0.1"
        self.assertEqual(self.json(line, "loses beacons")["verdict"], "disagrees")

    def test_a_damaged_prediction_is_refused(self):
        flags = f"--plugin {EXAMPLE} --policy stride {support.QUICKLY}"
        log = pathlib.Path(self.json(f"simulate {flags}")["log"])
        text = log.read_text()
        for old, new in (('"survival":[', '"survival":[2,'), ('"slots":[1,', '"slots":[3,')):
            log.write_text(text.replace(old, new))
            self.assert_refused(f"report {log}", "line 1")

    def test_with_no_prediction_the_summary_says_why_it_has_no_interval(self):
        result = self.json("simulate --policy exp3 --trials 20")
        self.assertEqual(result["ci95"], None)
        self.assertIn(
            f"no interval: {result['ci95_reason']}", self.command(f"report {result['log']}").stdout
        )
        self.assertIsNone(self.json("ettr --policy exp3")["ettr"])

    def test_a_sweep_estimates_and_checks(self):
        pathlib.Path("s.yaml").write_text("r: [1, 1]\nsweep: {policy: [crseq, drseq]}")
        self.assert_refused("sweep --scenario s.yaml --check", "--level")
        self.command("sweep --scenario s.yaml")
        with open("s.csv") as file:
            for row in csv.DictReader(file):
                truth = self.json(f"ettr --policy {row['policy']} --worst-case")["ideal_mean_ttr"]
                figures = {name: float(row[name]) for name in ("ettr", "ettr_standard_error")}
                self.assert_estimates(figures, truth, 0.01)
        line = "sweep --scenario s.yaml --overwrite --level simulate --check --trials"
        self.command(f"{line} 100")
        self.assertIn("2 are inconclusive", self.command(f"{line} 20", status=1).stdout)


class Clocks(support.TestCase):
    def test_a_plug_in_with_no_period_is_pointed_out_unless_a_shared_clock_was_asked_for(self):
        write_plugin(PLUGINS)
        flags = "--plugin p.py --policy round-robin --r 1,1"
        for command in ("ettr", "simulate --log l"):
            done = self.command(f"{command} {flags}", notes="sets no period")
            self.assertIn("round-robin sets no period", done.stderr)
        self.assertRegex(self.command("report l").stdout, "Clock +shared, as round-robin sets no")
        self.assertFalse(self.json(f"simulate {flags} --shared-clock")["no_period"])

    def test_the_worst_case_starts_the_nodes_as_trials_do(self):
        for flags in (
            "--policy qch --peer-sequence 0,1,2,3",
            "--sequence 0,0,1,1,2,3,3 --peer-policy qch",
        ):
            line = f"{flags} --r 1,1"
            worst = self.json(f"ettr {line} --worst-case", "shared clock")
            result = self.json(f"simulate {line} --trials 20000", "shared clock")
            self.assertLessEqual(max(t["ttr"] for t in trials_in(result)), float(worst["mttr"]))
            margin = support.SIGMAS * math.sqrt(worst["variance"] / 20000)
            self.assertAlmostEqual(result["mean_ttr"], worst["ideal_mean_ttr"], delta=margin)

    def test_a_worst_case_is_refused_for_random_numbers_that_cannot_be_listed(self):
        write_plugin(PLUGINS)
        for name in ("shuffled", "seldom", "private"):
            self.assert_refused(f"ettr --worst-case --plugin p.py --policy {name}", name, "draw()")


if __name__ == "__main__":
    support.main()
