# SPDX-License-Identifier: GPL-3.0-or-later
"""Networks and jammers, from the command and in flowgraphs."""

import itertools
import json
import pathlib
import random

import numpy as np
from gnuradio import blocks, gr
from gnuradio import rendezvous as rv

import support

PLUGIN = """
from gnuradio import rendezvous as rv
class Herd(rv.algorithm):
    shared_clock = True
    def start(self):
        self.last = 0
    def hop(self, slot):
        return self.IDLE if self.draw(8) == 0 else (self.last + self.draw(2)) % self.channels
    def observe(self, slot, channel, met, busy, heard):
        assert met == bool(heard) and list(heard) == sorted(set(heard) - {self.node_id})
        self.last += sum(heard) + busy
"""


def plain_trial(rng, links, nodes, until, jam):
    """Half duplex, uniform on 3 slow channels with rho 0.7 and r 0.3,1. Nodes count from 0."""
    near = [{a + b - n for a, b in links if n in (a, b)} for n in range(nodes)]
    r = [1 if rng.random() < 0.7 else 0.3 for _ in range(3)]
    start, sent, heard = rng.randrange(3), [], set()
    for slot in itertools.count():
        cells = [(rng.randrange(3), rng.randrange(4)) for _ in range(nodes)]
        sent.append(rng.choice(cells)[0])
        jammed = {
            "sweep": (start + slot // 2) % 3,
            "follower": sent[slot - 2] if slot > 1 else None,
        }.get(jam)
        for a, b in links:
            if (
                cells[a][0] == cells[b][0] != jammed
                and cells[a] != cells[b]
                and rng.random() < r[cells[a][0]]
            ):
                heard |= {
                    (x, y)
                    for x, y in ((a, b), (b, a))
                    if sum(cells[n] == cells[y] for n in near[x]) == 1
                }
        met, reached = heard | {(b, a) for a, b in heard}, {0}
        for _ in range(nodes):
            reached |= {b for a, b in met if a in reached}
        if {
            "pair": (0, 1) in met,
            "heard": all((0, n) in heard for n in near[0]),
            "connected": len(reached) == nodes,
            "all": met >= set(links),
        }[until]:
            return slot + 1


def wired(network, model, settings, ids=None, sync=True):
    """A flowgraph as a user would make it, in which `sync` says which nodes have their wires."""
    top, emulator = gr.top_block(), rv.channel_emulator(model, network)
    top.logger = rv.ttr_logger("run.jsonl", True)
    top.emulator = emulator
    top.nodes = [
        rv.node(rv.policy.uniform(model.channels), settings.replace(node_id=n))
        for n in ids or range(1, network.nodes + 1)
    ]
    top.msg_connect(emulator, "events", top.logger, "events")
    for port, node in enumerate(top.nodes):
        top.connect(node, (emulator, port), node)
        top.msg_connect(node, "plan", emulator, f"plan{port}")
        if sync is True or port in sync:
            top.msg_connect(node, "sync_out", emulator, "sync_in")
            top.msg_connect(emulator, "sync_out", node, "sync_in")
    return top


class Trials(support.TestCase):
    def lines(self, level, flags, **settings):
        path = f"{level}.jsonl"
        self.json(f"{level} {flags} --log {path} --overwrite {support.QUICKLY}", **settings)
        return support.read_lines(path)

    def test_every_end_and_jammer_agrees_with_plain_python(self):
        links = [(0, 1), (0, 2), (1, 2), (2, 3)]
        model = rv.channel_model.slow(3, 0.7, [0.3, 1])
        rng, node = random.Random(1), rv.node_settings(trials=30000, effort=0.5)
        for until, jam in zip(
            ("pair", "heard", "connected", "all") * 2, [None] * 4 + ["sweep", "follower"] * 2
        ):
            with self.subTest(f"{until} {jam}"):
                network = rv.emulator_settings(
                    nodes=4, links=np.add(links, 1).tolist(), until=until
                )
                network = network.replace(jammed=1, jammer=jam, jam_slots=2) if jam else network
                plain = [plain_trial(rng, links, 4, until, jam) for _ in range(1500)]
                ttr = rv.estimate_ttr(model, rv.policy.uniform(3), node, network)
                error = np.hypot(np.sqrt(ttr.variance() / len(plain)), ttr.standard_error())
                self.assertAlmostEqual(np.mean(plain), ttr.mean(), delta=support.SIGMAS * error)
                run = rv.simulation(model, rv.policy.uniform(3), node, network)
                run.run()
                self.assertEqual(run.summary().verdict, "agrees")
                self.assertEqual(
                    run.summary().prediction == "formula", (until, jam) == ("pair", None)
                )

    def test_loopback_gives_the_simulator_s_trials(self):
        pathlib.Path("herd.py").write_text(PLUGIN)
        for flags in (
            "--nodes 7 --omega 0.8 --duplex full --peer-p 0.4,0.3,0.2,0.1",
            "--nodes 6 --topology grid --until all --policy jump-stay --jammed 1",
            "--nodes 5 --topology disk:.7 --until heard --jammed 2 --jammer follower --jam-slots 3",
            "--nodes 4 --topology line --until connected --policy exp3 --lead-slots 5",
            "--nodes 4 --policy avoid-busy --jammed 1 --jammer sweep --jam-slots 4",
            "--nodes 4 --until all --plugin herd.py --policy herd --trials 9",
            "--plugin herd.py --policy herd --trials 9",
            "--jammed 1 --jammer follower --peer-rho 0.5",
            "--until heard --policy drseq",
        ):
            with self.subTest(flags):
                flags = f"--r 0.3,1 --duplex half --trials 40 --max-slots 60 {flags}"
                simulated, looped = (self.lines(level, flags) for level in ("simulate", "loopback"))
                self.assertEqual(looped[1:], simulated[1:])
                self.assertEqual(looped[0]["emulator"], simulated[0]["emulator"])
                is_plain = flags.endswith("60 --plugin herd.py --policy herd --trials 9")
                self.assertEqual(looped[0]["format_version"], 1 if is_plain else 2)

    def test_the_first_two_keep_their_draws_in_a_crowd_that_cannot_collide(self):
        flags = "--policy uniform --omega 0.5 --trials 300 --max-slots 99"
        alone = self.lines("simulate", flags)[1:]
        in_line = self.lines("simulate", f"{flags} --nodes 5 --topology line")[1:]
        self.assertEqual([t["ttr"] for t in in_line], [t["ttr"] for t in alone])
        self.assertEqual([t["links"][0] for t in in_line], [t["ttr"] or 0 for t in alone])

    def test_a_report_draws_the_links_found(self):
        first, *trials = self.lines(
            "simulate", "--nodes 4 --topology ring --until all --trials 200"
        )
        self.assertEqual(first["emulator"]["links"], [[1, 2], [1, 4], [2, 3], [3, 4]])
        self.assertEqual([max(t["links"]) for t in trials], [t["ttr"] for t in trials])
        slots, shares = rv.plot_log("simulate.jsonl", panel="links").axes[0].lines[0].get_data()
        found = np.ravel([t["links"] for t in trials])
        np.testing.assert_allclose(shares, [100 * np.mean(found <= t) for t in slots])
        self.command("report simulate.jsonl --html page.html")
        self.assertIn("Edges found", pathlib.Path("page.html").read_text())
        trials[0]["links"].pop()
        pathlib.Path("bad.jsonl").write_text(f"{json.dumps(first)}\n{json.dumps(trials[0])}\n")
        self.assert_refused("report bad.jsonl", "line 2: links")
        self.lines("simulate", "--trials 5")
        self.assert_refused("report simulate.jsonl --plot x.png --panel links", "over two nodes")

    def test_a_log_of_format_2_opens_and_its_seed_gives_the_same_trials(self):
        path = support.DATA / "format2.jsonl"
        result = self.json(f"report {path} --check")
        self.assertEqual((result["nodes"], result["trials"]), (4, 60))
        kept = support.read_lines(path)
        p = ",".join(map(str, kept[0]["nodes"][0]["p"]))
        flags = f"--p {p} --nodes 4 --topology ring --until all --jammed 1 --duplex half"
        self.assertEqual(self.lines("simulate", f"{flags} --trials 60")[1:], kept[1:])

    def test_physical_collisions_are_left_to_the_receiver(self):
        flags = "--nodes 8 --rho 1 --policy single --states snr=20;snr=20,fading=rayleigh --r 1,1"
        result = self.json(f"loopback {flags} --trials 300")
        self.assertIn("capture", result["reason"])
        without = self.json("ettr --nodes 8 --rho 1 --policy single --duplex half")
        self.assertLess(
            result["mean_ttr"],
            without["ettr"] - support.SIGMAS * np.sqrt(without["variance"] / 300),
        )
        jammed = "--states snr=20;snr=20 --r 1,1 --policy single --jammed 1 --trials 5"
        self.assertEqual(self.json(f"loopback {jammed}")["censored"], 5)

    def test_a_jammer_that_wins_gives_an_infinite_ettr(self):
        for flags in ("", "--jammer follower", "--nodes 3 --until all"):
            self.assertEqual(self.json(f"ettr --policy single --jammed 1 {flags}")["ettr"], "inf")
        nearly_sure = "--model fast --rho 0.999999 --policy single --jammed 1 --jammer follower"
        self.assertEqual(self.json(f"ettr {nearly_sure}")["ettr"], "inf")

    def test_the_informed_jammer_takes_the_channels_that_an_algorithm_visits(self):
        for policy in ("avoid-busy", "exp3"):
            flags = f"--rho .05,.05,.05,.9 --model fast --policy {policy} --jammed 1 --trials 1"
            result = self.json(f"simulate {flags} {support.QUICKLY}")
            self.assertEqual(result["jammed_channels"], [3])
        result = self.json(f"ettr --sequence 2,2,0,1,2,3,3 --jammed 2 {support.QUICKLY}")
        self.assertEqual(result["jammed_channels"], [2, 3])

    def test_sets_of_every_channel_do_not_change_which_of_two_equals_is_jammed(self):
        flags = "ettr --channels 3 --model fast --rho 0.999 --r 1e-7,0.6 --peer-rho 0.1,0.8,0.995"
        plain, drawn = (
            self.json(f"{flags} --jammed 1 {support.QUICKLY} {sets}")["jammed_channels"]
            for sets in ("", "--set-sizes 3,3 --overlap 3")
        )
        self.assertEqual(drawn, plain)

    def test_a_sweep_varies_the_crowd(self):
        scenario = rv.load_scenario(model="fast", channels=16, duplex="half")
        table = rv.run_sweep(scenario, {"nodes": [20, 50]})
        self.assertFloatTuplesAlmostEqual(table["ettr"], [12.418, 32.726], 3)


class Advice(support.TestCase):
    def test_a_policy_on_one_channel_comes_with_the_best_that_survives(self):
        robust = self.json("optimize --model fast")["robust"]
        self.assertEqual(robust["p"], [0.5, 0.5, 0, 0])
        self.assertFloatTuplesAlmostEqual(
            [robust["ettr"], robust["jammed_ettr"]], [2 / 0.802, 4 / 0.802]
        )
        self.assertIn("+100%", self.command("optimize --model fast").stdout)
        self.assertIsNone(self.json("optimize")["robust"])
        rng = np.random.default_rng(1)
        levels = rng.normal(-90, 0.5, (4000, 3)) + 30 * (rng.random((4000, 3)) < [0.5, 0.05, 0.3])
        np.savetxt("rssi.csv", levels, "%.1f", ",")
        found = rv.survey("rssi.csv", time_step=0.0034)
        self.assertEqual((found["p"], found["robust"]["p"][0]), ([0, 1, 0], 0))
        self.assertGreater(found["robust"]["jammed_ettr"], found["robust"]["ettr"])

    def test_the_policy_that_survives_knows_the_whole_problem(self):
        lasting = "optimize --rho .999,.9,.9,.9,.9,.8,.8 --omega 0,1,1,1,1,0,0 --r 0,1"
        best = self.json(f"{lasting} --jammed 1")["ettr"]
        self.assertAlmostEqual(self.json(lasting)["robust"]["jammed_ettr"], best)
        self.assertEqual(min(self.json("optimize --model fast --min-p 0.01")["robust"]["p"]), 0.01)
        # The crowd is sent to one channel, and the pair meets on the other.
        crowded = self.json("optimize --model fast --channels 2 --nodes 60")
        self.assertEqual(crowded["robust"]["leans_on"], np.argmin(crowded["p"]))

    def test_optimal_is_sampled_where_it_has_no_formula(self):
        pathlib.Path("star.txt").write_text("".join(f"1 {n}\n" for n in range(2, 31)))
        for flags in ("--topology star.txt --until all", "--jammed 2 --jammer sweep"):
            flags += f" {support.QUICKLY}"
            result = self.json(f"ettr --model fast --channels 16 --duplex half {flags}", "read as")
            self.assertEqual(result["p"][0], 1)

    def test_gap_proves_the_optimum_in_a_crowd(self):
        for model in ("fast", "slow"):
            result = self.json(f"optimize --model {model} --channels 12 --nodes 30 --gap 1e-4")
            self.assertLessEqual(result["gap"], 1e-4)
            self.assertLess(result["ettr"], result["policies"]["uniform"]["ettr"])


class Input(support.TestCase):
    def test_lists_of_edges(self):
        for text, notes in (
            ("1 2\n2 3\n3 1\n3 4\n", None),
            ("\ufeffsource,target\r\n1,2\r\n2,3\r\n1,3\r\n4,3\r\n2,1\r\n", None),
            ("# a comment\n0\t10\n10\t20\n\n0\t20\n20\t30  # more\n", "0 is 1, 10 is 2"),
            ("gw a {}\na b {'weight': 2}\ngw b {}\nb c {}\n", "gw is 1, a is 2"),
            ("1.0 2.0\n2.000e+00 3\n3 1\n3 4\n", None),
            ("1 2\n2 3\n3 1\n3 NaN\n", "'NaN' is taken for|NaN is 4"),
            ("who,whom\na,b\nb,c\nc,a\nc,d\n", "read as column titles|a is 1"),
            ("1;2;0.5\n2;3;1\n1;3;1\n3;4;1\n", None),
        ):
            pathlib.Path("edges.txt").write_text(text)
            notes = f"is read as a list of edges.*: 4 nodes.* 4 edges|{notes}"
            log = self.json("simulate --topology edges.txt --trials 1", notes=notes)["log"]
            self.assertEqual(
                support.read_lines(log)[0]["emulator"]["links"], [[1, 2], [1, 3], [2, 3], [3, 4]]
            )

    def test_bad_input_is_refused(self):
        for text, mention in (
            ("1 2\n30 40\n", "not connected: no path joins nodes 1 and 30"),
            ("1 3\n2 3\n", "has no edge between nodes 1 and 2"),
            ("1 2\n2 2\n", "line 2: joins 2 to itself"),
            ("0 1 1 0\n1 0 0 1\n", "line 1: has 4 columns, and no titles say which"),
            ("", "no edges"),
            ("".join(f"0 {n}\n" for n in range(1, 1025)), "limit is 1,024"),
        ):
            pathlib.Path("edges.txt").write_text(text)
            self.assert_refused("simulate --topology edges.txt", mention)
        for line, mention in (
            ("simulate --nodes 1025", "at most 1024"),
            ("loopback --nodes 65", "more than 64 nodes"),
            ("simulate --nodes 30 --topology disk:0.05", "not connected"),
            ("simulate --nodes 5 --topology star", "clique, line"),
            ("optimize --jammed 4", "fewer than the 4 channels"),
            ("ettr --jammer sweep", "--jammed"),
            ("ettr --nodes 3 --peer-rho 0.5", "--nodes"),
            ("ettr --nodes 3 --set-sizes 2,3 --overlap 1", "--set-sizes"),
            ("loopback --nodes 3 --link", "--link"),
            ("usrp --freq 1e9 --dry-run --jammed 1 --jammer follower", "follower"),
            ("usrp --freq 1e9 --dry-run --nodes 3 --until all", "--until"),
        ):
            self.assert_refused(line, mention)
        self.assertEqual([path.name for path in self.directory.iterdir()], ["edges.txt"])


class Flowgraphs(support.TestCase):
    model = rv.channel_model.fast(3, [0.5, 0.9, 0.6], [0, 1])

    def test_wrong_wiring_is_named(self):
        network, settings = rv.emulator_settings(nodes=3), rv.node_settings(trials=5)
        for top, message in (
            (wired(network, self.model, settings, ids=[1, 3, 2]), "node_id: must be"),
            (wired(network, self.model, settings, sync=[0, 2]), "node 2 lacks a wire"),
            (wired(network, self.model, settings.replace(goal="link")), "goal: must be meet"),
            (wired(network.replace(jammed=1), self.model, settings, sync=[]), "must know the pol"),
        ):
            top.run()
            self.assertIn(message, top.logger.error())

    def test_the_informed_jammer_follows_a_change_of_policy(self):
        network = rv.emulator_settings(nodes=3, jammed=1, until="all")
        top = wired(network, self.model, rv.node_settings(effort=support.LOW_EFFORT))
        summaries = self.listen(top, top.logger, "summary")
        links = self.listen(top, top.emulator, "links")
        self.start(top)
        summaries.wait_for(lambda seen: seen)
        for node in top.nodes:
            node.set_policy(rv.policy([0.2, 0.2, 0.6]))

        def has_changed(_):
            last = top.logger.summary()
            nodes = last.settings["nodes"] + last.settings["crowd"]
            return last.trials > 30 and all(node["p"][2] == 0.6 for node in nodes)

        summaries.wait_for(has_changed)
        links.wait_for(lambda messages: any(all(news["found"]) for news in messages))
        top.stop()
        top.wait()
        segments = rv.summarize_log("run.jsonl")
        self.assertEqual(
            [segments[k].settings["emulator"]["jammed_channels"] for k in (0, -1)], [[1], [2]]
        )
        trials = rv.read_log("run.jsonl")
        self.assertEqual(set(trials["channel"][trials["segment"] == len(segments)]), {0, 1})
        whole = next(news for news in links.messages if all(news["found"]))
        self.assertEqual(whole["found"].tolist(), support.read_lines("run.jsonl")[1]["links"])

    def test_discovering_nodes_find_their_neighbours_and_lose_them(self):
        settings = rv.node_settings(goal="discover", max_slots=300)
        top = wired(rv.emulator_settings(nodes=4, topology="line"), self.model, settings, sync=[])
        gain = blocks.multiply_const_cc(1)
        top.disconnect(top.nodes[2], (top.emulator, 2))
        top.connect(top.nodes[2], gain, (top.emulator, 2))
        news = self.listen(top, top.nodes[1], "neighbours")
        self.start(top)
        found = news.wait_for(lambda seen: len(seen) == 2)
        self.assertEqual({(n["node_id"], n["present"]) for n in found}, {(1, True), (3, True)})
        self.assertFloatTuplesAlmostEqual([n["snr_db"] / 30 for n in found], [0.5, 0.5], 1)
        gain.set_k(0)
        lost = news.wait_for(lambda seen: len(seen) == 3)[2]
        self.assertEqual((lost["node_id"], lost["present"]), (3, False))
        self.assertGreater(lost["time"], 300 * 0.0034)
        gain.set_k(1)
        back = news.wait_for(lambda seen: len(seen) == 4)[3]
        self.assertEqual((back["node_id"], back["present"]), (3, True))


if __name__ == "__main__":
    support.main()
