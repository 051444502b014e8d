# SPDX-License-Identifier: GPL-3.0-or-later
"""A paper's comparisons: what a sweep varies and skips, its metrics and scales, and CDFs."""

import contextlib
import csv
import io
import math
import pathlib

import numpy as np
import pandas
from gnuradio import rendezvous as rv
from gnuradio.rendezvous._files.sweep_grid import parse_vary
from gnuradio.rendezvous._files.sweep_table import as_csv

import support
from figure_support import FigureCase, key_of

IDEAL = rv.load_scenario(rho=1, policy="uniform", effort=0.02)
# Each trial meets with probability 1/4 in each slot.
GEOMETRIC = IDEAL.replace(channels=4, trials=400)


class Stay(rv.algorithm):
    shared_clock = True

    def hop(self, slot):
        return [0] * 64


class Broken(Stay):
    def hop(self, slot):
        raise ValueError("channels: is not to my taste")


def sweep(scenario, axes, **options):
    """The table, and what was said on standard error."""
    with contextlib.redirect_stderr(io.StringIO()) as notes:
        return rv.run_sweep(scenario, axes, **options), notes.getvalue()


def read_csv(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def drawn(figure):
    """All that a figure shows, in a form that can be compared."""
    return key_of(figure), [
        (axes.get_title(), axes.get_xlabel(), axes.get_xscale(), axes.get_yscale())
        + tuple(np.round(line.get_xydata(), 9).astype(str).tolist() for line in axes.lines)
        for axes in figure.axes
    ]


def markers(figure, **style):
    """The points that are drawn with no line, in this style."""
    return [
        (x, y)
        for line in figure.axes[0].lines
        if line.get_linestyle() == "None"
        if all(getattr(line, f"get_{name}")() == value for name, value in style.items())
        for x, y in line.get_xydata().tolist()
        if not math.isnan(y)
    ]


def on_paper(figure, points):
    figure.draw_without_rendering()
    return figure.axes[0].transData.transform(points)


class Rare(rv.algorithm):
    """Its trials are so long that an estimate has few."""

    shared_clock = True

    def hop(self, slot):
        return np.where(self.draw(150, 4096) == 0, 0, self.IDLE)


class Axes(support.TestCase):
    def test_an_algorithm_s_parameter_gets_a_true_axis(self):
        shares = [0.1, 0.2, 0.5, 0.9]
        scenario = IDEAL.replace(policy="birthday", channels=2)
        figure = rv.plot_sweep(sweep(scenario, {"parameters": [{"p": p} for p in shares]})[0])
        self.assertEqual(figure.axes[0].get_xlabel(), "Parameter p")
        self.assertEqual(list(figure.axes[0].lines[0].get_xdata()), shares)

    def test_panels_share_a_scale(self):
        axes = {"channels": [4, 5, 6], "rho": [0.3, 1], "duplex": ["half", "full"]}
        first, second = rv.plot_sweep(sweep(IDEAL.replace(model="fast"), axes)[0]).axes[:2]
        self.assertEqual(first.get_ylim(), second.get_ylim())
        measured = GEOMETRIC.replace(level="simulate", trials=50)
        axes = {"channels": [4, 20], "duplex": ["half", "full"], "policy": ["uniform"]}
        figure = rv.plot_sweep(sweep(measured, {"seed": [1, 2, 3], **axes})[0])
        self.assertEqual(len({axes.get_ylim() for axes in figure.axes if axes.lines}), 1)
        self.assertEqual(figure.axes[0].get_xlabel(), "Channels $N$")

    def test_a_sweep_names_its_model_and_what_would_mend_a_mistake(self):
        text = self.command("sweep --vary omega=0.99999 --policy uniform --jobs 1").stdout
        self.assertRegex(text, "Model at point 1 +markov; 4 channels; rho 0.8; omega 0.99999;")
        self.assert_refused("sweep --channels 5,10", "--vary channels=")
        self.assert_refused("sweep --vary rho=1 --plot absent/a.png", "--plot")
        _, notes = sweep(IDEAL.replace(policy="jump-stay", set_sizes=2), {"overlap": [1]})
        self.assertIn("all_channels=1", notes)

    def test_a_row_says_what_its_worst_case_leaves_out(self):
        table, _ = sweep(IDEAL.replace(policy="cbh"), {"nodes": [2, 3]}, worst_case=True)
        self.assertEqual(["ids 1 and 2" in note for note in table["note"]], [True, True])
        self.assertEqual(["network" in note for note in table["note"]], [False, True])
        self.assertEqual(key_of(rv.plot_sweep(table, metric="mttr"))[0], "ids 1 and 2")

    def test_a_quantile_that_few_trials_reach_is_not_known(self):
        model = rv.channel_model.fast(2, 1, [0, 1])
        node = rv.node_settings(duplex="full", effort=0.1)
        ttr = rv.estimate_ttr(model, rv.policy.custom(Rare, 2), node)
        self.assertTrue(math.isnan(ttr.quantile(0.99999)))
        error = support.SIGMAS * ttr.standard_error()  # a median's is about the mean's
        self.assertAlmostEqual(ttr.quantile(0.5), 150**2 * math.log(2), delta=error)

    def test_logs_take_names_of_the_user_s_own(self):
        logs = [rv.run(GEOMETRIC.replace(log=f"{k}.jsonl"), "simulate").log for k in (1, 2)]
        self.assertEqual(key_of(rv.plot_log(*logs, panel="cdf", labels=["A", "$"])), ["A", r"\$"])
        self.assert_refused("report 1.jsonl 2.jsonl --plot a.png --labels A", "labels")

    def test_vary_needs_no_file_and_skips_what_cannot_run(self):
        result = self.json(
            "sweep --rho 1 --policy uniform --vary channels:set-sizes=8:2,12:4 --vary overlap=2,3 "
            "--vary r=[0,1],[0,0.5] --level simulate --trials 200 --check --jobs 1 --plot n.svg "
            "--effort 0.25",
            notes="skipped channels 8, set_sizes 2, overlap 3, r 0,1 .and 1 other point.: "
            "overlap",
        )
        self.assertEqual((result["points"], result["skipped"], result["csv"]), (8, 2, "n.csv"))
        for row in read_csv("n.csv"):
            size, overlap = int(row["set_sizes"]), int(row["overlap"])
            self.assertEqual(size, {"8": 2, "12": 4}[row["channels"]])
            self.assertEqual(row["skipped"].startswith("overlap: "), overlap > size)
            if overlap <= size:
                expected = size**2 / overlap / float(row["r"][2:])
                self.assertAlmostEqual(float(row["ettr"]) / expected, 1, delta=0.05)

    def test_vary_and_flags_go_with_a_scenario_s_axes(self):
        pathlib.Path("s.yaml").write_text(
            "rho: 1\nsweep:\n  channels: [9]\n"
            "  policy, parameters: [crseq, jump-stay, [jump-stay, {all_channels: 1}]]\n"
        )
        line = "sweep --scenario s.yaml --jobs 1"
        self.command(f"{line} --policy jump-stay --vary channels=3,4 --metric mttr")
        rows = read_csv("s.csv")
        self.assertEqual(
            [(row["parameters"], row["channels"]) for row in rows],
            [(given, n) for given in ("", "all_channels=1") for n in "34"],
        )
        for row in rows:
            given = {"all_channels": 1} if row["parameters"] else {}
            times = rv.worst_case(rv.policy.named("jump-stay", int(row["channels"]), **given))
            self.assertEqual((float(row["mttr"]), float(row["mcttr"])), (times.mttr, times.mcttr))
            self.assertEqual((row["mttr_is_exact"], row["mcttr_is_exact"]), ("True", "True"))
        self.assert_refused(f"{line} --policy gos", "--policy", "together")
        self.assert_refused(f"{line} --vary policy=gos", "add parameters")

    def test_how_values_are_written(self):
        def values(text):
            steps = parse_vary(text).steps
            return [[entry and entry.value for entry in step.values()] for step in steps]

        self.assertEqual(values("topology=line,disk:0.5"), [["line"], ["disk:0.5"]])
        self.assertEqual(
            values("topology:set-sizes=[disk:1]:[2,3], ring, :4"),
            [["disk:1", [2, 3]], ["ring", None], [None, [4]]],
        )
        for text, words in (
            ("channels", "of the form"),
            ("chanels=3", "did you mean channels"),
            ("channels=3,,4", "empty"),
            ("channels=3,x", "--vary channels: 'x'"),
            ("r=[0,1],[0", "brackets"),
            ("rho,omega=1,0", "colons"),
            ("log=a,b", "cannot be swept"),
        ):
            self.assertRaisesRegex(ValueError, words, parse_vary, text)

    def test_bad_sweeps_write_nothing(self):
        for flags, *mentions in (
            ("", "--vary"),
            ("--vary rho=1 --vary rho=0.5", "rho is given twice"),
            ("--vary rho=1 --rho 0.5", "--rho", "--vary"),
            ("--vary rho=1 --metric max", "--level simulate"),
            ("--vary omega=0,0.5 --x-scale log", "--x-scale", "omega has 0"),
            ("--vary rho=1 --csv a.png", "plot"),
            ("--vary overlap=3,4 --set-sizes 2 --jobs 1", "at overlap 3", "no point"),
        ):
            self.assert_refused(f"sweep {flags}", *mentions)
        self.assertEqual(list(self.directory.iterdir()), [])

    def test_no_row_is_empty_without_a_word(self):
        table, notes = sweep(IDEAL, {"policy": ["exp3", "uniform"], "channels": [2, 3]})
        self.assertEqual(table["ettr"][:2], [None] * 2)
        self.assertEqual([bool(reason) for reason in table["skipped"]], [True, True, False, False])
        self.assertRegex(
            notes, "skipped policy exp3, channels 2 .and 1 other point.: .*simulate"
        )
        self.assertEqual(key_of(rv.plot_sweep(table))[0], "exp3 (skipped)")
        self.assertRaisesRegex(ValueError, "no point", sweep, IDEAL, {"policy": ["exp3"]})
        # Each of these values is possible, but not with each of the others.
        table, _ = sweep(IDEAL, {"rho": [0.5, 0.9], "omega": [-0.2, 0]})
        self.assertEqual([bool(reason) for reason in table["skipped"]], [False, False, True, False])

    def test_a_plug_in_s_exception_or_a_missing_file_is_not_skipped(self):
        with self.assertRaisesRegex(RuntimeError, "my taste.*at policy broken"):
            sweep(IDEAL, {"policy": ["uniform", Broken]})
        pathlib.Path("here").write_text("0 1")
        with self.assertRaisesRegex(ValueError, "cannot read absent"):
            sweep(IDEAL, {"sequence_file": ["here", "absent"]})

    def test_a_class_appears_by_its_name_even_with_no_worst_case(self):
        axes = {"policy": [Stay, "drseq"], "channels": [2]}
        table, notes = sweep(IDEAL, axes, worst_case=True)
        self.assertEqual((table["policy"], table["mttr"][0]), (["stay", "drseq"], None))
        self.assertIn("at policy stay, channels 2: there is no worst case", notes)
        self.assertEqual((table["ettr"][0], table["skipped"][0]), (1, None))
        twin = type("Stay", (Stay,), {})
        self.assertRaisesRegex(ValueError, "two classes", sweep, IDEAL, {"policy": [Stay, twin]})


class Metrics(FigureCase):
    def test_summaries_and_sweeps_give_the_trials_quantiles(self):
        log = rv.run(GEOMETRIC.replace(max_slots=12), "simulate").log
        ttr = np.sort(rv.read_log(log)["ttr"])
        expected = {"q50": ttr[199], "q90": ttr[359], "q99": None, "max_ttr": np.nanmax(ttr)}
        result = self.json(f"report {log} --html page.html")
        table, _ = sweep(GEOMETRIC.replace(level="simulate"), {"max_slots": [12, 500]})
        self.assertEqual({name: result[name] for name in expected}, expected)
        self.assertEqual({name: table[name][0] for name in expected}, expected)
        page = pathlib.Path("page.html").read_text()
        self.assertIn(f"90% within {ttr[359]:g} slots, 99% past the cut-off", page)
        self.assertIn("over 12 slots; the longest trial that met", page)

        for metric, column, style in (("q99", "q99", "full"), ("max", "max_ttr", "left")):
            figure = rv.plot_sweep(table, metric=metric)
            self.assertEqual(markers(figure, markerfacecolor="white"), [(12, 12)])
            sure = markers(figure, markerfacecolor="#0072b2", fillstyle=style)
            self.assertEqual(sure, [(500, table[column][1])])
        self.assertEqual(key_of(figure), ["Only the longest seen", "Censored: above this cut-off"])

    def test_exact_quantiles_come_from_the_distribution(self):
        table, _ = sweep(IDEAL, {"channels": [4, 30]})
        for name, share in (("q50", 0.5), ("q90", 0.9), ("q99", 0.99)):
            slots = [math.ceil(math.log(1 - share) / math.log(1 - 1 / n)) for n in (4, 30)]
            self.assertEqual(table[name], slots)
        figure = rv.plot_sweep(table, metric="q99")
        self.assertEqual(list(figure.axes[0].lines[0].get_ydata()), slots)
        self.assertEqual(key_of(figure), ["Analytic"])
        for metric, words in (("max", "needs trials"), ("mttr", "worst_case"), ("mode", "one of")):
            self.assertRaisesRegex(ValueError, words, rv.plot_sweep, table, metric=metric)

    def test_worst_cases_are_marked_as_exact_sampled_or_infinite(self):
        pathlib.Path("w.csv").write_text(
            "policy,channels,mttr,mttr_is_exact\n"
            "_$a$,5,20,True\n_$a$,50,150,False\nb,5,inf,True\nb,50,inf,True\n"
        )
        figure = rv.plot_sweep("w.csv", metric="mttr")
        self.assert_readable(figure)
        self.assertEqual(
            key_of(figure),
            [r"_\$a\$", "b (infinite)", "Exact", "Lower bound, from sampling", "Infinite"],
        )
        self.assertEqual(markers(figure, markerfacecolor="#0072b2"), [(5, 20)])
        self.assertEqual(markers(figure, markerfacecolor="white"), [(50, 150)])
        self.assertEqual([x for x, _ in markers(figure, marker=r"$\infty$")], [5, 50])


class Scales(FigureCase):
    def test_a_time_in_proportion_to_the_channels_is_a_straight_line(self):
        for channels, given, scale in (
            ([5, 10, 20, 30, 40, 50, 100], {}, "linear"),
            ([100, 5, 20], {"x_scale": "log"}, "log"),
            ([5, 10, 20, 30], {"y_scale": "log"}, "log"),
            ([2, 8, 32, 128], {}, "log"),
        ):
            figure = rv.plot_sweep(sweep(IDEAL, {"channels": channels})[0], **given)
            axes = figure.axes[0]
            self.assertEqual((axes.get_xscale(), axes.get_yscale()), (scale, scale))
            self.assertEqual(list(axes.lines[0].get_xdata()), sorted(channels))
            x, y = on_paper(figure, axes.lines[0].get_xydata()).T
            self.assertLess(np.ptp(np.diff(y) / np.diff(x)), 1e-6)
            self.assert_readable(figure)

    def test_one_flag_sets_both_scales_however_far_the_times_spread(self):
        table = {"channels": [5, 10, 20], "ettr": [5, 100, 9000]}
        self.assertEqual(rv.plot_sweep(table).axes[0].get_yscale(), "log")
        self.assertEqual(rv.plot_sweep(table, x_scale="linear").axes[0].get_yscale(), "linear")

    def test_omega_is_spread_out_near_one(self):
        omegas = [0, 0.9, 0.99, 0.999, 1]
        table, _ = sweep(IDEAL.replace(rho=0.5), {"omega": omegas})
        figure = rv.plot_sweep(table)
        steps = np.diff(on_paper(figure, figure.axes[0].lines[0].get_xydata())[:, 0])
        self.assertFloatTuplesAlmostEqual(steps[:3] / steps[0], [1] * 3, 6)
        self.assertGreater(steps[3], steps[0] / 2)
        self.assertEqual([float(t.get_text()) for t in figure.axes[0].get_xticklabels()], omegas)
        self.assertEqual(rv.plot_sweep(table, x_scale="linear").axes[0].get_xscale(), "linear")


class SavedTables(support.TestCase):
    def test_a_file_or_a_frame_gives_the_same_figure(self):
        axes = {
            ("policy", "parameters"): ["uniform", "jump-stay", ("jump-stay", {"all_channels": 1})],
            ("channels", "mini_slots"): [(2, 2), (3, 5), (5, 6)],
            "r": [[0.5, 1], [1, 1]],
        }
        table, _ = sweep(rv.load_scenario(model="fast", effort=support.LOW_EFFORT), axes)
        path = pathlib.Path("t.csv")
        path.write_text(as_csv(table))
        frame = pandas.read_csv(path)
        frame.to_csv("euro.csv", sep=";", decimal=",", encoding="utf-8-sig")
        expected = drawn(rv.plot_sweep(table))
        self.assertEqual(expected[0][:3], ["uniform", "jump-stay", "jump-stay, all_channels=1"])
        for source in (path, "euro.csv", pandas.DataFrame(table), frame.set_index("policy")):
            self.assertEqual(drawn(rv.plot_sweep(source)), expected)
        part = frame[(frame.policy == "uniform") & (frame.r == "1,1")][["ettr", "channels"]]
        figure = rv.plot_sweep(part)
        self.assertFloatTuplesAlmostEqual(figure.axes[0].lines[0].get_ydata(), [2, 3, 5])
        self.assertEqual(key_of(figure), ["ETTR"])

    def test_policies_keep_the_radios_that_they_were_listed_with(self):
        variants = [("uniform", 1), ("uniform", 2), ("rps", 2), ("rps", 3)]
        table, _ = sweep(IDEAL, {"channels": [3, 4, 5, 6], ("policy", "radios"): variants})
        frame = pandas.DataFrame(table)
        self.assertEqual(drawn(rv.plot_sweep(frame)), drawn(rv.plot_sweep(table)))

    def test_a_table_of_release_1_1(self):
        pathlib.Path("old.csv").write_text(
            "trials,ettr,prediction,mean_ttr,ci95_low,ci95_high,censored,max_slots,verdict,"
            "slot_efficiency,p\n"
            "100,,none,4.5,3.5,5.5,0,1000,inconclusive,1.0,0.5 0.5\n"
            "200,,none,4.25,3.75,4.75,3,1000,inconclusive,1.0,0.5 0.5\n"
        )
        figure = rv.plot_sweep("old.csv")
        self.assertEqual(markers(figure), [(100, 4.5), (200, 4.25)])
        self.assertRaisesRegex(ValueError, "no column q90", rv.plot_sweep, "old.csv", metric="q90")

    def test_a_bad_table_is_named(self):
        for text, words in (
            ("segment,trial,ttr\n1,0,3\n", "not a sweep's table"),
            ("rho,ettr\n", "no rows"),
            ("rho,ettr\n0.5,2\n1,many\n", "line 3: ettr: 'many'"),
            ("rho,ettr\n0.5,2\nTotal,2\n", "line 3: rho"),
            ("rho,ettr\n0.5,2\n0.5,3\n", "line 3: has the settings of an earlier row"),
            ("rho,ettr,q50\n0.5,20,9\n1,1", "line 3: has 2 cells"),
        ):
            pathlib.Path("bad.csv").write_text(text)
            self.assertRaisesRegex(ValueError, f"bad.csv.*{words}", rv.plot_sweep, "bad.csv")
        self.assertRaises(TypeError, rv.plot_sweep, 3)


class Distributions(FigureCase):
    def logs(self, *changes):
        return [rv.run(GEOMETRIC.replace(**own), "simulate").log for own in changes]

    def test_the_curves_are_shares_of_all_trials_and_stop_at_the_cut_off(self):
        logs = self.logs({"channels": 3}, {"channels": 8, "max_slots": 10})
        figure = rv.plot_log(*logs, panel="cdf")
        self.assert_readable(figure)
        curves = [line for line in figure.axes[0].lines if line.get_linestyle() != "None"]
        for log, curve in zip(logs, curves):
            ttr = rv.read_log(log)["ttr"]
            shares = [np.mean(ttr <= t) for t in curve.get_xdata()]
            self.assertFloatTuplesAlmostEqual(curve.get_ydata(), shares)
        self.assertEqual(markers(figure), [(10, curves[1].get_ydata()[-1])])
        censored = f"$N$ = 8; {100 * np.isnan(ttr).mean():.3g}% censored"
        self.assertEqual(key_of(figure), ["$N$ = 3", censored, "Cut-off"])
        pathlib.Path("both.log").write_text("".join(pathlib.Path(log).read_text() for log in logs))
        self.command("report both.log --panel cdf --x-scale log --plot cdf.svg")
        self.assertIn("= 3 -->", pathlib.Path("cdf.svg").read_text())

    def test_runs_are_named_by_what_differs(self):
        other = {"policy": "jump-stay", "parameters": {"all_channels": 1}}
        for changes, names in (
            ([{}], ["uniform"]),
            ([{}, {"policy": "crseq", "seed": 5, "trials": 99}], ["uniform", "crseq"]),
            (
                [{}, {"policy": "jump-stay"}, other],
                ["uniform", "jump-stay, all channels = 0", "jump-stay, all channels = 1"],
            ),
            ([{}, {"radios": 2}], ["radios = 1", "radios = 2"]),
            (
                [{"available": [0, 1]}, {"policy": "drseq"}],
                ["uniform, available = (0, 1)", "drseq"],
            ),
            ([{"omega": 0.99995}, {"omega": 0.9}], [r"$\omega$ = 0.99995", r"$\omega$ = 0.9"]),
            ([{"nodes": 3}, {}], ["nodes = 3", "nodes = 2"]),
            ([{"set_sizes": 3, "overlap": g} for g in (2, 3)], ["$G$ = 2", "$G$ = 3"]),
            ([{"seed": 2**60}, {"seed": 2**60 + 1}], [f"seed = {2**60 + k}" for k in (0, 1)]),
            ([{"log": "a.jsonl"}, {"log": "$b$.jsonl"}], ["a.jsonl", r"\$b\$.jsonl"]),
        ):
            self.assertEqual(key_of(rv.plot_log(*self.logs(*changes), panel="cdf")), names)
        titles = [axes.get_title("left") for axes in rv.plot_log(*self.logs({}, other)).axes]
        self.assertEqual(titles[3], "Segment 2: jump-stay; 400 trials")

    def test_logs_of_every_release_and_level_share_a_plot(self):
        figure = rv.plot_log(*sorted(support.DATA.glob("format*.jsonl")), panel="cdf")
        self.assert_readable(figure)
        self.assertRegex(" ".join(key_of(figure)), r"radio,\sfreq = 2398.5 to 2401.5 MHz")


if __name__ == "__main__":
    support.main()
