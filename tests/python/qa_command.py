# SPDX-License-Identifier: GPL-3.0-or-later
"""The command-line contract."""

import csv
import os
import pty
import subprocess

import support


class Contract(support.TestCase):
    def test_no_arguments_run_an_experiment_and_show_the_result(self):
        text = self.command("").stdout
        (log,) = self.directory.glob("*.jsonl")
        for expected in (
            "Policy",
            "Mean TTR",
            "95% interval",
            "Analytic ETTR",
            "agrees:",
            log.name,
        ):
            self.assertIn(expected, text)

    def test_ettr_matches_the_reference_values(self):
        with open(support.DATA / "ettr.csv", newline="") as file:
            rows = list(csv.DictReader(file))[10:15]
        for row in rows:
            expected = float(row.pop("ettr"))
            flags = " ".join(f"--{k} {v.replace(' ', ',')}" for k, v in row.items() if v)
            self.assertAlmostEqual(self.json(f"ettr {flags}")["ettr"] / expected, 1, delta=1e-9)

    def test_ettr_gives_the_distribution(self):
        result = self.json("ettr --omega 0.7 --rho 0.4,0.6 --r 0.1,1 --p 0.3,0.7 --survival 30")
        survival = support.plain_survival([0.3, 0.7], [0.4, 0.6], 0.7, [0.1, 1], 1, 30)
        self.assertFloatTuplesAlmostEqual(result["survival"], survival, 12)
        self.assertEqual(result["quantiles"]["0.9"], sum(s > 0.1 for s in survival))

    def test_a_printed_p_is_normalised_and_infinity_is_a_string(self):
        result = self.json("ettr --model slow --rho 0.1 --r 0,1 --p 0.965,0.018,0.018")
        self.assertAlmostEqual(sum(result["p"]), 1, 14)
        self.assertEqual(result["ettr"], "inf")

    def test_loopback_json_has_the_contract_s_keys(self):
        flags = "loopback --model fast --rho 0.5 --r 0,1 --channels 2 --policy single --trials 200"
        for duplex, efficiency in (("", 0.75), (" --duplex full", 1)):
            result = self.json(flags + duplex)
            self.assertEqual((result["p"], result["trials"], result["censored"]), ([1, 0], 200, 0))
            self.assertEqual((result["verdict"], result["slot_efficiency"]), ("agrees", efficiency))
            self.assertAlmostEqual(result["ettr"], 2 / efficiency)
            self.assertLess(result["ci95"][0], result["mean_ttr"])
            self.assertLess(result["mean_ttr"], result["ci95"][1])

    def test_hopeless_runs_end_without_being_given_a_cut_off(self):
        self.assertEqual(
            self.json("loopback --snr -30 --trials 20", "loses beacons")["censored"], 20
        )
        self.assertEqual(self.json("loopback --r 0,0 --trials 20")["censored"], 20)
        self.assertEqual(self.json("loopback --r 0,1 --rho 0.5 --trials 50")["ettr"], "inf")

    def test_bad_input_gets_one_line_that_names_it(self):
        for line, name in [
            ("ettr --p -0.5,1.5", "--p"),
            ("ettr --p nan,1", "--p"),
            ("ettr --p 0.5,0.2", "--p"),
            ("ettr --p 0.5", "--p"),
            ("ettr --channels 3 --p 0.5,0.5", "--p"),
            ("ettr --p 0.5,0.5 --policy single", "--p"),
            ("ettr --rho 1.5", "--rho"),
            ("ettr --channels 3 --rho 0.5,0.5", "--rho"),
            ("ettr --r 0.1", "--r"),
            ("ettr --channels 0", "--channels"),
            ("ettr --channels 1000000000", "4096"),
            ("ettr --model markov --rho 0.9 --omega -0.5", "--omega"),
            ("ettr --model markov", "--omega"),
            ("ettr --model fast --omega 0.5", "--omega"),
            ("ettr --chanels 3", "did you mean --channels"),
            ("loopback --trials 0", "--trials"),
            ("loopback --snr 1e9", "--snr"),
            ("loopback --cfo 9e6", "--cfo"),
            ("loopback --channels 3 --p 0.5,0.5", "--p"),
            ("loopback --log no/such/x", "no/such/x"),
            ("report missing.jsonl", "missing.jsonl"),
            ("hop", "hop"),
        ]:
            with self.subTest(line):
                self.assert_refused(line, name)
        self.assertEqual(list(self.directory.iterdir()), [])

    def test_a_terminal_gets_a_progress_bar_and_a_pipe_does_not(self):
        self.assertEqual(self.command("loopback --trials 50").stderr, "")
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        subprocess.run(["stty", "cols", "80", "rows", "24"], stdin=terminal, check=True)
        subprocess.run(
            [support.COMMAND, "loopback", "--trials", "50"],
            stderr=terminal,
            stdout=subprocess.DEVNULL,
            check=True,
        )
        os.close(terminal)
        self.assertIn(b"/50 [", os.read(screen, 4096))


if __name__ == "__main__":
    support.main()
