# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures can be read, and a log's tiny segments stay out of the way."""

import json
import pathlib

import numpy as np
from gnuradio import rendezvous as rv

import support
from figure_support import FigureCase, key_of


class Figures(FigureCase):
    def test_a_log_s_panels_at_any_size_of_run(self):
        for trials, r in ((3, 0.5), (40, 0.5), (500, 0.01), (200_000, 0.01), (5000, 0.0001)):
            log = rv.run(rv.load_scenario(trials=trials, r=[r, 1], rho=0.5), "simulate").log
            with self.subTest(trials):
                self.assert_readable(rv.plot_log(log))
                single = rv.plot_log(log, panel="survival")
                self.assertEqual((len(single.axes), single.get_figwidth()), (1, 3.5))
                self.assertEqual(key_of(single), ["95% of runs", "Analytic", "Measured"])

    def test_a_sweep_over_any_range_of_means(self):
        for axes in (
            {"rho": np.linspace(0.8, 0.82, 3)},
            {"omega": [0, 0.9, 0.99, 1]},
            {"channels": [2, 16, 128, 1024], "policy": ["uniform", "single"]},
            {"rho": np.geomspace(0.2, 0.6, 4), "channels": [2, 3], "policy": ["uniform", "single"]},
        ):
            with self.subTest(list(axes)):
                figure = rv.plot_sweep(rv.run_sweep(rv.load_scenario(), axes))
                self.assert_readable(figure)
                self.assertEqual(key_of(figure), [*axes.get("policy", []), "Analytic ETTR"])

    def test_a_sweep_s_key_says_what_lines_and_markers_are(self):
        band = rv.load_scenario(level="simulate", trials=300, max_slots=150, effort=0.05)
        axes = {"channels": [3, 4], "policy": ["single", "drseq", "exp3"], "omega": [0, 0.9, 1]}
        table = rv.run_sweep(band, axes)
        figure = rv.plot_sweep(table, panel=2)
        self.assert_readable(figure)
        self.assertEqual((figure.get_figwidth(), figure.axes[0].get_title()), (3.5, "$N$ = 4"))
        self.assertIn(r"$\omega$", figure.axes[0].get_xlabel())
        self.assertRegex(
            " ".join(key_of(figure)), "Analytic.*Estimated.*No prediction.*95% interval.*Censored"
        )
        self.assertRaisesRegex(ValueError, "from 1 to 2", rv.plot_sweep, table, panel=3)


class Segments(support.TestCase):
    def setUp(self):
        super().setUp()
        self.counts = [200] + [2] * 18 + [100] + [1] * 19
        logs = [
            rv.run(rv.load_scenario(trials=count, omega=k / 40), "simulate").log
            for k, count in enumerate(self.counts)
        ]
        self.text = "".join(pathlib.Path(log).read_text() for log in logs)
        (self.directory / "drags.log").write_text(self.text)

    def test_tiny_segments_are_folded_away_but_kept_in_the_data(self):
        text = self.command("report drags.log --html page.html --csv trials.csv").stdout
        page = (self.directory / "page.html").read_text()
        for shown in (text, page):
            self.assertEqual([shown.count(words) for words in (" of 39", "20 of 39")], [2, 1])
            self.assertIn("37 of the segments, each with under 50 trials: 55 trials in all", shown)
        self.assertEqual(len(rv.plot_log("drags.log").axes), 6)
        self.assertEqual(
            [s["trials"] for s in self.json("report drags.log")["segments"]], self.counts
        )
        self.assertEqual(len((self.directory / "trials.csv").read_text().splitlines()), 356)

    def test_one_segment_and_one_panel_can_be_picked(self):
        result = self.json("report drags.log --segment 3 --csv t.csv --plot p.svg --panel mean")
        self.assertEqual((result["trials"], "segments" in result), (2, False))
        rows = (self.directory / "t.csv").read_text().splitlines()[1:]
        self.assertEqual([row[:4] for row in rows], ["3,0,", "3,1,"])
        self.assertIn('width="252pt"', (self.directory / "p.svg").read_text())
        self.assert_refused("report drags.log --segment 40", "--segment", "from 1 to 39")
        self.assert_refused("report drags.log --panel mean", "--plot")

    def test_a_log_is_read_once_so_it_may_be_a_pipe(self):
        line = "report /dev/stdin drags.log --json --csv t.csv --plot p.png"
        result = json.loads(self.command(line, input=self.text).stdout)
        self.assertEqual([s["trials"] for s in result["segments"]], self.counts * 2)


if __name__ == "__main__":
    support.main()
