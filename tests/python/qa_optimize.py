# SPDX-License-Identifier: GPL-3.0-or-later
"""Proved gaps, deadlines and floors on p."""

import itertools
import os
import pathlib
import pty
import signal
import subprocess

import numpy as np
from gnuradio import rendezvous as rv

import support

SIXTEEN = "--channels 16 --rho 0.5 --r 0.001,1"
HARD = "optimize --channels 200 --rho 0.1 --r 0.00001,1 --gap 0.0001"


def grid(channels, steps):
    for counts in itertools.product(range(steps + 1), repeat=channels - 1):
        if sum(counts) <= steps:
            yield np.array([*counts, steps - sum(counts)]) / steps


class Proofs(support.TestCase):
    def test_the_gap_asked_for_is_proved(self):
        plain, proved = (self.json(f"optimize {SIXTEEN}{more}") for more in ("", " --gap 0.01"))
        self.assertAlmostEqual(proved["ettr"], 27.209, places=3)
        self.assertAlmostEqual(proved["gap"], proved["ettr"] / proved["lower_bound"] - 1)
        self.assertLessEqual(proved["gap"], 0.01)
        self.assertLess(10 * plain["bounds"]["lower"], plain["lower_bound"])
        self.assertLess(plain["lower_bound"], proved["lower_bound"])
        self.assertEqual(plain, self.json(f"optimize {SIXTEEN}"))

    def test_a_wide_gap_proves_no_less_than_none(self):
        plain, wide = (self.json(f"optimize {SIXTEEN}{more}") for more in ("", " --gap 5"))
        self.assertEqual(wide["lower_bound"], plain["lower_bound"])

    def test_the_time_limit_gives_the_bound_reached(self):
        self.assertRegex(
            self.command(f"{HARD} --time-limit 0.2").stdout,
            r"no blind policy has an ETTR below \d+.* "
            "short of the 0.01% asked for, as 0.2 s have passed",
        )

    def test_an_interrupt_gives_the_bound_reached(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        subprocess.run(["stty", "cols", "80", "rows", "24"], stdin=theirs, check=True)
        with subprocess.Popen(
            [support.COMMAND, *HARD.split()], stdout=subprocess.PIPE, stderr=theirs, text=True
        ) as process:
            shown = b""
            while b"within" not in shown:
                shown += os.read(ours, 1000)
            process.send_signal(signal.SIGINT)
            self.assertRegex(process.stdout.read(), r"ETTR below \d+.* as it was interrupted")
        self.assertEqual(process.returncode, 0)

    def test_a_model_with_no_close_bound_is_not_called_proved(self):
        self.assertRegex(
            self.command("optimize --omega 0.99 --deadline 30 --gap 0.01").stdout,
            r"proved within \d\d\.?\d*% .* short of the 1% asked for",
        )
        pathlib.Path("t.csv").write_text("0,1\n" * 40 + "1,0\n" * 40 + "0,0\n" * 40)
        text = self.command("optimize --trace t.csv --deadline 30 --gap 0.01").stdout
        self.assertIn("there is no close bound", text)
        self.assertNotIn("proved within", text)
        self.assertNotIn("--gap", self.command("optimize --omega -0.2").stdout)
        self.assertIn("Give --gap to try", self.command(f"optimize {SIXTEEN}").stdout)

    def test_an_asymptote_is_shown_only_near_where_it_applies(self):
        self.assertNotIn("Optimum's asymptote", self.command(f"optimize {SIXTEEN}").stdout)
        self.assertIn("as r(0) nears 0", self.command("optimize --rho 0.1 --r 1e-9,1").stdout)
        self.assertIn("as r(0) nears r(1)", self.command("optimize --r 0.49,0.5").stdout)


class Aims(support.TestCase):
    def test_a_deadline_s_policy_beats_a_grid_in_each_model(self):
        rho, r, deadline = [0.5, 0.6, 0.4], [0.0, 0.9], 12
        for omega in (0, 0.9, 1):
            with self.subTest(omega):
                best = self.json(
                    f"optimize --rho 0.5,0.6,0.4 --r 0,0.9 --omega {omega} --deadline {deadline}"
                )
                misses = [
                    support.plain_survival(p, rho, omega, r, 1, deadline)[-1]
                    for p in (best["p"], *grid(3, 20))
                ]
                self.assertAlmostEqual(best["miss_probability"], misses[0], places=9)
                self.assertLessEqual(misses[0], min(misses) * (1 + 1e-6))
                self.assertLessEqual(best["lower_bound"], min(misses) * (1 + 1e-9))

    def test_a_sweep_gives_the_chance_of_missing(self):
        band = rv.load_scenario(rho=0.5, r=[0, 0.9], policy="single")
        self.assertEqual(band.replace(deadline=5).replace(deadline=None), band)
        table = rv.run_sweep(band, {"deadline": [1, 2]})
        np.testing.assert_allclose(table["miss_probability"], [0.5 + 0.5 * 0.1, 0.5 + 0.5 * 0.01])

    def test_infinite_means_point_to_a_deadline(self):
        self.assertIn("--deadline finds the best", self.command("optimize --r 0,1").stdout)

    def test_a_floor_keeps_every_channel_and_shows_its_cost(self):
        model = "optimize --rho 0.9 --r 0.1,1"
        self.assertIn("uses only channel 0, and never meets", self.command(model).stdout)
        self.assertIn("--min-p costs", self.command(f"{model} --min-p 0.05").stdout)
        sure = self.command("optimize --rho 1,0 --r 0,1 --deadline 1 --min-p 0.5").stdout
        self.assertIn("Without --min-p P(TTR > 1) is 0.", sure)
        floored = self.json(f"{model} --min-p 0.05")
        np.testing.assert_allclose(floored["p"], [0.85, 0.05, 0.05, 0.05], atol=1e-9)
        self.assertAlmostEqual(floored["without_min_p"]["ettr"], 0.9 / 1 + 0.1 / 0.1)

    def test_each_level_runs_the_same_policy(self):
        model = rv.channel_model.slow(6, 0.5, [0.001, 1])
        wanted = rv.policy.optimal(model, 0.75, deadline=10, min_p=0.02).p
        self.assertAlmostEqual(min(wanted), 0.02)
        self.assertFalse(np.allclose(wanted, rv.policy.optimal(model, 0.75, min_p=0.02).p, 0, 0.01))
        flags = "--channels 6 --rho 0.5 --r 0.001,1 --duplex half --deadline 10 --min-p 0.02"
        for command in (
            "ettr",
            "optimize",
            "simulate --trials 5",
            "loopback --trials 5",
            "usrp --freq 1e9 --dry-run",
        ):
            np.testing.assert_allclose(self.json(f"{command} {flags}")["p"], wanted, atol=1e-5)

    def test_mistakes_are_named(self):
        for line, mention in (
            ("optimize --min-p 0.3", "0.25 for 4 channels"),
            ("optimize --deadline 0", "--deadline"),
            ("optimize --gap 0", "--gap"),
            ("optimize --time-limit 5", "goes with --gap"),
            ("usrp --freq 1e9 --dry-run --deadline 5", "needs a channel model"),
        ):
            self.assert_refused(line, mention)
        done = self.command("ettr --policy single --min-p 0.1", notes="only to the policy optimal")
        self.assertIn("--min-p", done.stderr)


if __name__ == "__main__":
    support.main()
