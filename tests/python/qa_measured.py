# SPDX-License-Identifier: GPL-3.0-or-later
"""ettr --measured: reading times from elsewhere, and comparing them with a prediction."""

import gzip
import pathlib

import numpy as np
from gnuradio import rendezvous as rv
from gnuradio.rendezvous._runs.measured import Comparison

import support

# A slot succeeds with chance 1/4, so the mean is 2 s.
ETTR = "ettr --policy uniform --channels 4 --rho 1 --slot-seconds 0.5 --measured times.csv"


class Reading(support.TestCase):
    def compare(self, text, flags="", notes=None):
        pathlib.Path("times.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return self.json(f"{ETTR} {flags}", notes=notes)

    def test_the_forms_of_a_table_give_the_same_times(self):
        for text in (
            "1.5\n0.5\n7\n",
            "latency_ms\n1500\n500\n7000\n",
            "Joining time (s)\r\n1,5\r\n0,5\r\n7\r\n",
            ",ttr_slots\n0,3\n1,1\n2,14\n",
            "trial;Latency [µs];rssi\n1;1500000;-70\n2;500000;-71\n3;7000000;-60\n",
            "timestamp,delay\n1700000000,1.5\n1700000009,0.5\n1700000031,7\n",
            "latency_s,window_ms,timeout_s,missed_beacons\n1.5,30,1,1\n0.5,30,1,0\n7,30,1,1\n",
            "channels,joining_s\n4,1.5\n16,90\n4,0.5\n4,7\n",
            "# a note\ntime\n1.5\n0.5\n7\n".encode("utf-16"),
            gzip.compress(b"seconds\n1.5\n0.5\n7\n"),
        ):
            result = self.compare(text)
            self.assertEqual((result["measured_trials"], result["measured_censored"]), (3, 0), text)
            self.assertAlmostEqual(result["measured_mean_ms"], 3000, msg=text)
            self.assertAlmostEqual(result["ratio"], 1.5)

    def test_times_that_were_cut_off(self):
        # A quarter meet at 1 s, and half of the rest at 3 s. One was lost in between.
        for text in (
            "1\n>2\n3\n4+\n",
            "latency,censored\n1,0\n2,1\n3,0\n4,1\n",
            "status,latency\nOK,1\nTIMEOUT,2\nfound,3\nnot found,4\n",
            "latency,timeout\n1,\n2,x\n3,\n4,1\n",
            "latency,joined\n1,True\n2,False\n3,True\n4,False\n",
        ):
            result = self.compare(text)
            self.assertEqual((result["measured_censored"], result["means_up_to_ms"]), (2, 4000))
            self.assertAlmostEqual(result["measured_mean_ms"], 1000 + 0.75 * 2000 + 0.375 * 1000)
            self.assertAlmostEqual(result["predicted_mean_ms"], 2000 * (1 - 0.75**8))
            self.assertEqual(result["measured_quantiles_ms"]["0.5"], 3000)
            self.assertIsNone(result["measured_quantiles_ms"]["0.9"])

    def test_a_timeout_stands_for_times_that_are_missing(self):
        for last in ("", "nan", "-1", "timeout", "4000", "4020"):
            text = f"trial,latency_ms\n1,1000\n2,3000\n3,{last}\n"
            result = self.compare(text, "--measured-timeout 4s")
            self.assertEqual((result["measured_censored"], result["means_up_to_ms"]), (1, 4000))
            self.assertAlmostEqual(result["measured_mean_ms"], 8000 / 3)

    def test_the_module_s_own_csv_is_read(self):
        run = self.json("simulate --policy uniform --rho 1 --trials 200 --max-slots 6")
        self.command(f"report {run['log']} --csv times.csv")
        result = self.json(f"{ETTR} --measured-timeout 6 --plot both.png")
        self.assertEqual(result["measured_censored"], run["censored"])
        self.assertAlmostEqual(result["measured_mean"], run["mean_ttr"])
        self.assertTrue(pathlib.Path("both.png").read_bytes().startswith(b"\x89PNG"))

    def test_a_footer_is_left_out_and_no_trial_is(self):
        times = [0.2, 0.4, 0.3, 0.9, 0.5, 0.7]

        def table(titles, row, footer="", labels="123456"):
            return "\n".join([titles, *map(row.format, times, labels), footer])

        for text, has_footer in (
            (table("latency_s,trial", "{},{}", "3.0,Total"), True),
            (table("device,latency_s", "phone,{}", "Grand Total,3"), True),
            (table("device,latency_s", "phone,{}", ",3"), True),
            (table("latency_s", "{}", "Total\n3"), True),
            (table("latency_s", "{}", "Average\n0.5"), True),
            (table("latency_s", "{}", "3.0\n0.5"), True),
            (table("device,latency_s", "phone,{}", "Mean,0.5\nSD,0.26"), True),
            (table("device,latency_s", "run{1},{0}", "Average (s),0.5\nStd. dev.,0.26\nN,6"), True),
            (table("device,latency_s", "run{1},{0}", "n,6"), True),
            (table("device,latency_s", "run{1},{0}", "p95,0.85"), True),
            (table("trial,latency_s", "{1},{0}", ",0.5\n,0.26\n,6"), True),
            (table("latency_s", "{}", "0.5\n3.0"), True),
            (table("latency_s,note", "{},", "6,n"), True),
            ("latency_s\n0.2\n0.4\n0.2\n0.6\n1.4\n0.4\n0.7\n0.1\n", False),
            (table("power,latency_s", "{1},{0}", labels=["min"] * 3 + ["max"] * 3), False),
            (table("trial,latency_s", "{1},{0}", labels=[1, 2, "2b", 3, "retry", 4]), False),
            (table("device,latency_s", "{1},{0}", labels=["Anna", "Max"] * 3), False),
            (table("date,latency_s", "{1},{0}", labels=["2026-03-01", "", ""] * 2), False),
        ):
            result = self.compare(text, notes="sum up" if has_footer else None)
            self.assertAlmostEqual(result["measured_mean_ms"], 500, msg=text)
        rows = "".join(f"{k:x}a{k * 7:x},{time}\n" for k, time in enumerate(times * 3))
        for footer in ("N,18", "slowest,0.87\nN,18", ",18\n,0.5\n,0.24"):
            result = self.compare(f"address,latency_s\n{rows}{footer}", notes="sum up")
            self.assertEqual(result["measured_trials"], 18, footer)
        rows = "".join(f"{k + 1},{time}\n" for k, time in enumerate(times * 3))
        result = self.compare(f"trial,latency_s\n{rows}18,9.0", notes="sum up")
        self.assertEqual(result["measured_trials"], 18)
        whole = "latency_s 3 7 1 4 9 2 5 1 6 8 2 4 12 3 5 1 7 2 6 4".replace(" ", "\n")
        self.assertEqual(self.compare(whole)["measured_trials"], 20)
        text = table("trial,latency_s", "{1},{0}", labels=[1, 2, 3, 4, 5, "Best"])
        pathlib.Path("times.csv").write_text(text)
        self.assertIn("'Best', but counts as a trial", self.command(ETTR, notes="Best").stderr)

    def test_an_empty_cell_is_no_cut_off_unless_the_title_says_so(self):
        for text, cut_off in (
            ("latency,found\n1,\n2,no\n3,\n", 1),
            ("latency,found\n1,yes\n2,\n3,yes\n", 1),
            ("latency,note\n1,\n2,ok\n3,\n", 0),
            ("latency,timeout\n1,0\n2,\n3,0\n", 0),
            ("node,mode,latency,found\nP01,max power,1,1\nP02,max power,2,0\nP03,max power,3,1", 1),
        ):
            self.assertEqual(self.compare(text)["measured_censored"], cut_off, text)

    def test_a_file_that_could_be_misread_is_refused_or_brings_a_warning(self):
        for text, mention in (
            ("a,b\n1,5\n7,2\n3,9\n", "--measured-column"),
            ("latency_ticks\n1\n7\n3\n", "unit"),
            ("latency\n1\n-7\n3\n", "line 3"),
            ("latency\n1\ntimeout\n3\n", "--measured-timeout"),
            ("latency,found\n1,1\n0,0\n3,1\n", "--measured-timeout"),
            ("channels,latency\n16,1\n16,7\n", "channels is 4"),
        ):
            pathlib.Path("times.csv").write_text(text)
            self.assert_refused(ETTR, "times.csv", mention)
        self.assertAlmostEqual(self.compare("a,b\n1,5\n7,1\n", "--measured-column b")["ratio"], 1.5)
        footer = "trial,latency\n1,5\n2,1\nAverage,3\nStd. Dev.,2\n,6\n"
        self.assertEqual(self.compare(footer, notes="sum up")["measured_trials"], 2)
        capped = "\n".join(map(str, np.minimum(np.random.default_rng(1).exponential(2, 600), 7)))
        for text, mention in (
            (capped, "--measured-timeout"),
            ("1\n\n4\n2\n3\n", "blank lines"),
            ("1\n4\n2\n3\n" * 3 + "12", "if it is a count"),
        ):
            pathlib.Path("times.csv").write_text(text)
            self.assertIn(mention, self.command(ETTR, notes="warning").stderr)
        self.assert_refused(ETTR.replace("--slot-seconds 0.5", ""), "--slot-seconds")


class Intervals(support.TestCase):
    def test_the_interval_holds_the_true_ratio_95_times_in_100(self):
        ttr = rv.ttr_distribution(rv.channel_model.fast(50, 1, [0, 1]), rv.policy.uniform(50))
        luck, runs = np.random.default_rng(1), 1000
        for cut_off in (np.inf, 60):
            held = 0
            for _ in range(runs):
                slots = luck.geometric(1 / 55, 400).astype(float)
                found = Comparison(np.minimum(slots, cut_off), slots > cut_off, ttr)
                ratio = 55 * (1 - (54 / 55) ** cut_off) / (50 * (1 - (49 / 50) ** cut_off))
                held += found.ci95[0] <= ratio <= found.ci95[1]
            self.assert_binomial(held, runs, 0.95)


if __name__ == "__main__":
    support.main()
