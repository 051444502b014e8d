# SPDX-License-Identifier: GPL-3.0-or-later
"""Reports as pages, plots and tables."""

import csv
import html.parser
import os
import subprocess

import numpy as np
from gnuradio import rendezvous as rv

import support

RUN = "simulate --model fast --rho 1,0.5 --r 0,1 --p 0.5,0.5 --max-slots 6"


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


class Report(support.TestCase):
    def test_the_page_is_self_contained_and_keeps_text_as_text(self):
        name = "<script>alert(1)<script>&$x$"
        run = rv.simulation(
            rv.channel_model.slow(2, 0.5, [0.1, 1]),
            rv.policy([0.5, 0.5], name),
            rv.node_settings(trials=500),
            log=name + ".jsonl",
        )
        run.run()
        self.command(["report", run.path(), "--html", "page.html"])
        page = Page((self.directory / "page.html").read_text())
        self.assertNotIn("script", page.tags)
        self.assertEqual([link[:18] for link in page.links], ["data:image/svg+xml"] * 3)
        for expected in ("Agrees", "Analytic ETTR", name + "; p 0.5, 0.5", name + ".jsonl"):
            self.assertIn(expected, page.text)

    def test_the_curves_are_the_trials_and_their_prediction(self):
        log = self.json(f"{RUN} --trials 3000")["log"]
        trials = support.read_lines(log)[1:]
        slots = np.array([trial["ttr"] or 7 for trial in trials])
        curves = rv._bindings._read_logs([log], False)[0].curves()
        self.assertFloatTuplesAlmostEqual(
            curves["measured"], [np.mean(slots > t) for t in range(7)]
        )
        self.assertFloatTuplesAlmostEqual(curves["predicted"], 0.625 ** np.arange(7))
        self.assertAlmostEqual(
            curves["high"][1] - curves["low"][1],
            2 * 1.96 * np.sqrt(0.625 * 0.375 / 3000),
            delta=1e-3,
        )
        self.assertFloatTuplesAlmostEqual(
            curves["running_mean"],
            [np.minimum(slots[: int(n)], 6).mean() for n in curves["trials"]],
        )
        self.assertEqual(curves["meetings"][1], sum(trial.get("channel") == 1 for trial in trials))
        self.assert_binomial(curves["expected_share"][1] * 350_000, 350_000, 1 / 3)

    def test_plots_and_tables_of_several_logs(self):
        first, second = (self.json(f"{RUN} --trials {n}")["log"] for n in (70, 1))
        for kind, magic in (("png", b"\x89PNG"), ("svg", b"<?xm"), ("pdf", b"%PDF")):
            self.command(f"report {first} {second} --plot plot.{kind} --csv trials.csv --overwrite")
            self.assertEqual((self.directory / f"plot.{kind}").read_bytes()[:4], magic)
        with open("trials.csv", newline="") as file:
            rows = list(csv.DictReader(file))
        self.assertEqual([row["segment"] for row in rows], ["1"] * 70 + ["2"])
        self.assertEqual(
            [row["ttr"] for row in rows[:70]],
            [str(trial["ttr"] or "") for trial in support.read_lines(first)[1:]],
        )

    def test_a_report_overwrites_nothing(self):
        log = self.json(f"{RUN} --trials 5")["log"]
        (self.directory / "old.html").write_text("precious")
        self.assert_refused(
            f"report {log} --html old.html --csv new.csv", "old.html", "--overwrite"
        )
        self.assert_refused(f"report {log} --csv {log} --overwrite", log)
        self.assert_refused(f"report {log} --plot plot.gif", "plot.gif")
        self.assertEqual({path.name for path in self.directory.iterdir()}, {log, "old.html"})

    def test_check_passes_only_on_agreement(self):
        self.command(f"{RUN} --trials 500 --check --log good.jsonl")
        self.command("report good.jsonl --check")
        self.assertIn("inconclusive", self.command(f"{RUN} --trials 5 --check", status=1).stdout)
        self.assertIn(
            "disagrees",
            self.command("loopback --snr -30 --trials 20 --check", 1, "loses beacons").stdout,
        )

    def test_a_million_trials_report_in_little_more_memory_than_a_thousand(self):
        peaks = []
        for trials in (1000, 1_000_000):
            log = self.json(f"simulate --trials {trials}")["log"]
            child = subprocess.Popen(
                [support.COMMAND, "report", log, "--html", f"{trials}.html"],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                text=True,
            )
            with child.stderr:
                self.assert_standard_error(child.stderr.read())
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = status
            self.assertEqual(status, 0)
            peaks.append(usage.ru_maxrss)
        # The log alone has 68 MB, and a double for each trial would take 8.
        self.assertLess(peaks[1] - peaks[0], 7000)


if __name__ == "__main__":
    support.main()
