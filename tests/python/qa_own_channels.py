# SPDX-License-Identifier: GPL-3.0-or-later
"""Networks whose nodes have their own channels and clocks; the other ends of a trial; capture."""

import csv
import json
import math
import pathlib
import re

import numpy as np
from gnuradio import rendezvous as rv
from gnuradio.rendezvous._files.channel_sets import read_sets

import support

SETS = [[0, 1], [1, 2], [2, 3], [0, 3]]
PLUGIN = """
from gnuradio import rendezvous as rv
class Herd(rv.algorithm):
    shared_clock = True
    def start(self):
        self.last = 0
    def hop(self, slot):
        return self.available[(self.last + self.draw(2)) % len(self.available)]
    def observe(self, slot, channel, met, busy, heard):
        self.last += sum(heard) + busy
class Roam(rv.algorithm):
    shared_clock = True
    def hop(self, slot):
        return self.ANY
"""


def write(name, text):
    pathlib.Path(name).write_text(text)
    return name


class Figures(support.TestCase):
    def assert_mean(self, right, error=0.0, **settings):
        """`error` is that of the right value, as a share of it."""
        ttr = rv.run(rv.load_scenario(rho=1, effort=0.03, **settings), "exact")
        spread = math.hypot(ttr.standard_error(), error * right)
        self.assertAlmostEqual(ttr.mean(), right, delta=support.SIGMAS * spread + 1e-9)

    def test_a_clique_of_ten_has_the_means_of_an_independent_simulation(self):
        clique = {"policy": "uniform", "duplex": "half", "nodes": 10}
        sets = {"channels": 16, "set_sizes": 8, "overlap": 3}
        for right, settings in (
            (42.8, {"until": "mutual"}),
            (1.405, {"until": "any"}),
            (23.0, {"until": "all", "capture": [0.9, 0.7, 0.5]}),
            (25.7, {"until": "links:1"}),
            (84.2, {"until": "all", **sets}),
            (112.3, {"until": "mutual", **sets}),
        ):
            with self.subTest(settings):
                self.assert_mean(right, 0.003, **clique, **settings)

    def test_birthday_on_one_channel_collects_coupons(self):
        right = sum(1 / k for k in range(1, 21)) / (0.05 * 0.95**19)
        birthday = {"policy": "birthday", "parameters": {"p": 0.05}, "mini_slots": 1}
        self.assert_mean(right, channels=1, nodes=20, until="mutual", **birthday)

    def test_capture_and_a_random_jammer_have_formulas(self):
        # Each of the pair hears the other in half of the slots that it captures.
        self.assert_mean(1 / (1 - 0.7**2), channels=1, nodes=3, mini_slots=1, capture=[0.6])
        self.assert_mean(4 / 0.75, policy="uniform", jammed=1, jammer="random")

    def test_optimal_stays_on_the_channel_that_two_sets_share(self):
        self.assert_mean(1, channels=6, sets=[{0, 1, 5}, [2, 3, 5]])

    def test_every_policy_runs_on_one_channel(self):
        names = ["optimal", "epsilon", "improved", "grid"]
        for name in names + [entry["name"] for entry in rv._bindings._catalogue]:
            one = rv.load_scenario(channels=1, rho=1, policy=name, radios=1 + (name == "rps"))
            summary = rv.run(one.replace(trials=20, effort=0, no_log=True), "simulate")
            self.assertIsNotNone(summary.max_ttr, name)

    def test_a_plug_in_among_50_gets_an_interval(self):
        flags = f"--plugin {write('own.py', PLUGIN)} --policy roam --channels 16 --rho 1 --nodes 50"
        result = self.json(f"simulate {flags} --until mutual --trials 30 --effort 0.1 --no-log")
        blind = self.json(f"ettr {flags} --policy uniform --until mutual {support.QUICKLY}")
        error = math.hypot(result["ettr_standard_error"], blind["ettr_standard_error"])
        self.assertAlmostEqual(result["ettr"], blind["ettr"], delta=support.SIGMAS * error)
        self.assertLess(result["ci95"][0], result["ci95"][1])

    def test_calibrated_capture_predicts_a_physical_network(self):
        flags = "--states snr=-20;snr=20,fading=rayleigh --rho 1 --channels 1 --nodes 4"
        found = self.json(f"calibrate {flags} --duplex half --trials 700 --output measured.yaml")
        self.assertEqual(len(found["capture"]), 2)
        self.assertGreater(found["capture"][0], 0.5)
        result = self.json("loopback --scenario measured.yaml --trials 300")
        self.assertEqual(result["verdict"], "agrees")


class Trials(support.TestCase):
    def test_loopback_gives_the_simulator_s_trials(self):
        write("own.py", PLUGIN)
        write("sets.txt", "0 1\n1 2\n2 3\n0 3\n")
        for flags in (
            "--nodes 6 --slot-offset random --clock-ppm 150 --lead-slots 3 --until mutual",
            "--nodes 5 --topology ring --slot-offset random --capture 0.8 --until links:0.7",
            "--nodes 6 --channels 1 --slot-offset 0.3 --capture 0.9,0.5 --duplex full --until any",
            "--nodes 7 --channels 2 --capture 0.9,0.7 --until all",
            "--sets sets.txt --until mutual --policy crseq --jammed 1 --jammer random",
            "--nodes 4 --set-sizes 3 --overlap 1 --slot-offset random --until all --jammed 1",
            "--nodes 4 --plugin own.py --policy herd --slot-offset random --until heard",
            "--slot-offset random --policy drseq --peer-rho 0.5",
            "--slot-offset 0.6 --jammed 1 --jammer follower --until mutual",
        ):
            with self.subTest(flags):
                flags = f"--r 0.3,1 --policy uniform --duplex half --trials 15 {flags}"
                for level in ("simulate", "loopback"):
                    log = f"--max-slots 60 --effort 0 --log {level}.jsonl --overwrite"
                    self.json(f"{level} {flags} {log}", notes="read sets.txt as")
                simulated, looped = map(support.read_lines, ("simulate.jsonl", "loopback.jsonl"))
                self.assertEqual(looped[1:], simulated[1:])
                self.assertTrue(any(trial["ttr"] for trial in looped[1:]))
                self.assertEqual(looped[0]["format_version"], 3)

    def test_each_link_has_a_column_and_logs_share_a_plot(self):
        ring = rv.load_scenario(sets=write("sets.txt", "0 1\n1 2\n2 3\n0 3\n"), policy="uniform")
        for until in ("all", "links:0.5"):
            rv.run(ring.replace(until=until, trials=40, effort=0, log=f"{until}.jsonl"), "simulate")
        logs = ["all.jsonl", "links:0.5.jsonl"]
        logged = [trial["links"] for log in logs for trial in support.read_lines(log)[1:]]
        names = ["met_1_2", "met_1_4", "met_2_3", "met_3_4"]
        columns = rv.read_log(*logs)
        self.assertEqual(np.nan_to_num([columns[name] for name in names]).T.tolist(), logged)
        self.command(["report", *logs, "--csv", "trials.csv"])
        with open("trials.csv") as table:
            rows = [[int(row[name] or 0) for name in names] for row in csv.DictReader(table)]
        self.assertEqual(rows, logged)
        axes = rv.plot_log(*logs, panel="links").axes[0]
        self.assertEqual([line.get_ydata()[-1] > 99 for line in axes.lines], [True, False])


class Sets(support.TestCase):
    def test_the_forms_of_a_file(self):
        for text in (
            "0 1\n1 2\n2 3\n0 3\n",
            "# channels\n[0, 1]\n[2, 1]\n[2, 3]\n[3, 0]\n",
            "1: 0-1\n2: 1 2\n3: 2,3\n4: 0 3\n",
            ",0,1,2\n0,0,1.0,\n1,1,2.0,\n2,2,3.0,\n3,0,3.0,\n",
            'node,channels\n1,"[0, 1]"\n2,"[1, 2]"\n3,"[2, 3]"\n4,"[0, 3]"\n',
            "node,3,2,1,0\n1,0,0,1,1\n2,0,1,1,0\n3,1,1,0,0\n4,1,0,0,1\n",
            ',node,channels\n0,1,"[0, 1]"\n1,2,"[1, 2]"\n2,3,"[2, 3]"\n3,4,"[0, 3]"\n',
            "0,1,2,3\nTrue,True,False,False\n0,1,1,0\n0,0,1,1\n1,0,0,1\n",
            "node,ch0,ch1,ch2,ch3\n1,1,1,,\n2,,1,1,\n3,,,1,1\n4,1,,,1\n",
            "0,1,2\n0,1.0,\n1,2.0,\n2,3.0,\n0,3.0,\n",
            "1,1,,\n,1,1,\n,,1,1\n1,,,1\n",
            "1;1;0;0\n0;1;1;0\n0;0;1;1\n1;0;0;1\n",
        ):
            self.assertEqual(read_sets(write("sets.txt", text)).sets, SETS, text)

    def test_bad_sets_are_refused(self):
        for text, flags, mention in (
            ("0 1\n1 2\n", "--nodes 3", "one set for each of the 3 nodes, and has 2"),
            ("0 1\n1\n2 3\n", "", "unconnected"),
            ("0\n1\n0 1\n", "", "nodes 1 and 2 have no common channel"),
            ("0 1\n1 4\n", "", "node 2 has channel 4"),
            ("0 1\n1 x\n", "", "line 2"),
            ("1 0 2\n2 0 3\n3 0 1\n", "", "may be an id or a channel"),
            ('node,channels,x\n1,"0 1",3\n2,"0 2",3\n', "", "the column 'x'"),
            ("2: 0 1\n1: 0 2\n", "", "in the order of their ids"),
            ("", "--sets 1,1,0;0,1,1", "has a channel twice"),
            ("0 1\n1 2\n", "--available 1", "--available"),
        ):
            write("sets.txt", text)
            done = self.command(f"simulate --sets sets.txt {flags}", 2, notes="read sets.txt as")
            self.assertIn(mention, done.stderr.splitlines()[-1])

    def test_a_node_that_leaves_its_set_is_refused(self):
        model, network = rv.channel_model.slow(4, 1, [0, 1]), rv.emulator_settings(nodes=4)
        top = rv.loopback(model, rv.policy.uniform(4), rv.node_settings(trials=3), network)
        top.run()
        line = top.logger.summary().settings
        line["emulator"]["sets"] = SETS
        self.assert_refused(f"report {write('bad.jsonl', json.dumps(line))}", "not in its set")


class Sweeps(support.TestCase):
    def test_ranges_and_elements(self):
        self.command("sweep --policy uniform --vary r(0)=0.1..0.3/0.1 --vary channels=1..4x2")
        with open("sweep.csv") as table:
            rows = list(csv.DictReader(table))
        self.assertEqual([row["r(0)"] for row in rows[::3]], ["0.1", "0.2", "0.3"])
        self.assertEqual([row["channels"] for row in rows[:3]], ["1", "2", "4"])
        self.assertAlmostEqual(float(rows[3]["ettr"]), 0.8 + 0.2 / 0.2)
        self.assertEqual(len(rv.plot_sweep("sweep.csv").axes[0].lines), 3)
        table = rv.run_sweep(rv.load_scenario(channels=2, p=[0, 1]), {"rho(1)": [0, 1.0]})
        self.assertEqual(table["rho(1)"], [0, 1])
        np.testing.assert_allclose(table["ettr"], [100, 1])
        for vary, mention in (
            ("r(2)=0,1", "has 2 elements"),
            ("channels(0)=1,2", "not a list"),
            ("rho=0.1..0.9", "needs a step"),
            ("channels=8..2", "must rise"),
        ):
            self.assert_refused(f"sweep --vary {vary} --csv other.csv", mention)

    def test_a_plot_marks_gaps_joins_only_numbers_and_names_the_end(self):
        crowd = rv.load_scenario(nodes=3, until="mutual", rho=1, policy="uniform", effort=0.001)
        axes, key = rv.plot_sweep(rv.run_sweep(crowd, {"jammed": [0, 1, 4]})).axes
        self.assertIn("node has heard each neighbour", axes.get_ylabel())
        (cross,) = (line for line in axes.lines if line.get_marker() == "x")
        self.assertEqual(list(cross.get_xdata()), [4])
        self.assertIn("must be fewer", key.get_legend().get_texts()[-1].get_text())
        axes, _ = rv.plot_sweep(rv.run_sweep(crowd, {"topology": ["line", "clique"]})).axes
        self.assertEqual([len(set(line.get_ydata())) for line in axes.lines], [1, 1])


class Discovery(support.TestCase):
    def test_a_report_has_the_first_hearings_of_the_simulator_s_first_trial(self):
        model, policy = rv.channel_model.fast(3, 1, [0, 1]), rv.policy.uniform(3)
        network = rv.emulator_settings(nodes=4, topology="ring", random_offsets=True)
        settings = rv.node_settings(goal="discover", effort=0.02)
        top = rv.loopback(model, policy, settings, network, log="all.jsonl")
        inboxes = [self.listen(top, node, "events") for node in top.nodes]
        news = self.listen(top, top.nodes[2], "neighbours")
        self.start(top)
        for inbox in inboxes:
            inbox.wait_for(lambda events: sum(bool(e.get("node_id")) for e in events) == 2)
        news.wait_for(len)
        top.stop()
        top.wait()
        self.assertEqual({message["listener"] for message in news.messages}, {3})
        mutual = network.replace(until="mutual")
        _, (trial,) = self.simulate(model, policy, mutual, trials=1, effort=0)
        result = self.json("report all.jsonl --plot links.png --html page.html")
        self.assertEqual((result["links"], result["links_found"], result["unheard"]), (4, 4, []))
        self.assertEqual(max(rv.read_log("all.jsonl")["listener_slot"]), trial["ttr"])
        self.assertIn(trial["ttr"] - result["until_mutual"], (0, 1))
        right = rv.estimate_ttr(model, policy, settings.replace(goal="meet"), mutual)
        self.assertEqual(result["ettr"], right.mean())
        lines = pathlib.Path("all.jsonl").read_text().splitlines(True)
        kept = (line for line in lines if not re.search('(node_id|listener)":4', line))
        part = self.json(f"report {write('part.jsonl', ''.join(kept))}")
        self.assertEqual((part["links"], part["unheard"], part["ettr"]), (2, [], None))
        late = (re.sub('(?<=listener":4,"slot":)', "10", line) for line in lines)
        self.assert_refused(f"report {write('late.jsonl', ''.join(late))}", "different runs")
        self.assert_refused("report all.jsonl all.jsonl", "give the logs of one run")
        self.assert_refused("report all.jsonl --check", "these nodes discover")


if __name__ == "__main__":
    support.main()
