# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' own algorithms, the catalogue on the command line, and nodes that learn or differ."""

import csv
import hashlib
import itertools
import os
import pathlib
import pickle
import signal
import subprocess

from gnuradio import rendezvous as rv
from gnuradio.rendezvous._text.catalogue import catalogue_rows

import support
from plugin_support import ALGORITHMS, EXAMPLE, trials_in, write_plugin


class Local(rv.algorithm):
    bias = 0

    def hop(self, slot):
        return self.available[self.bias]


class Plugins(support.TestCase):
    def test_loopback_gives_the_simulator_s_trials(self):
        write_plugin(ALGORITHMS)
        model = "--omega 0.9 --rho 0.6 --r 0.1,1 --trials 60 --max-slots 40 --duplex half"
        model += f" {support.QUICKLY}"
        for flags in (
            "--policy dodge --false-alarm 0.2 --missed-busy 0.1",
            "--policy dodge --lead-slots 7 --peer-policy stride --peer-available 0,2,3 "
            "--shared-clock",
            "--policy dodge --slot-offset 0.4 --parameters wander=0.5",
            "--policy counter --lead-slots 5",
            "--policy counter --peer-rho 0.2",
            "--policy batches --set-sizes 2,3 --overlap 1",
            "--policy exp3 --parameters gamma=0.5",
            "--policy avoid-busy --false-alarm 0.1 --correlation 0.5",
            "--policy two-prime --set-sizes 3 --overlap 2",
            "--policy qch",
            "--policy optimal --set-sizes 3 --overlap 2",
            "--policy cbh --private-labels --set-sizes 3 --overlap 2",
            "--policy min-hash --set-sizes 3 --overlap 2",
            "--policy birthday --peer-policy uniform --peer-rho 0.3",
            "--policy birthday --slot-offset 0.4",
            "--policy moody --private-labels --false-alarm 0.3",
        ):
            with self.subTest(flags):
                simulated, looped = (
                    trials_in(
                        self.json(f"{level} --plugin p.py --plugin {EXAMPLE} {model} {flags}")
                    )
                    for level in ("simulate", "loopback")
                )
                self.assertEqual(simulated, looped)
                self.assertGreater(len({trial["ttr"] for trial in looped}), 4)

    def test_observations_are_true_and_come_a_lead_late(self):
        calls = []

        class Watcher(rv.algorithm):
            def hop(self, slot):
                calls.append((self.role, "hop", slot))
                return [0, self.IDLE, self.role, 1][min(slot, 3)]

            def observe(self, slot, channel, met, busy):
                calls.append((self.role, slot, channel, met, busy))

        model = rv.channel_model.slow(2, [0, 1], [0, 1])
        self.measure(model, rv.policy.custom(Watcher, 2), trials=1, duplex="full")
        self.assertEqual(
            [call[1:] for call in calls if call[0] == 0],
            [("hop", 0), ("hop", 1), (0, 0, False, True), ("hop", 2), (1, -1, False, False)]
            + [("hop", 3), (2, 0, False, True), ("hop", 4), (3, 1, True, False)],
        )

    def test_an_array_of_draws_has_the_numbers_that_single_draws_give(self):
        counts, found = (1, 3, 16, 1000, 2**53, 2**63 - 25, 2**63), {0: [], 1: []}

        class Drawer(rv.algorithm):
            at_once = 0

            def hop(self, slot):
                for count, size in itertools.product(counts, (*range(11), 300)):
                    singles = (self.draw(count) for _ in range(size))
                    found[self.at_once] += list(self.draw(count, size) if self.at_once else singles)
                return [0] * 100

        for at_once in found:
            policy = rv.policy.custom(Drawer, 2, at_once=at_once)
            self.simulate(rv.channel_model.fast(2, 1.0, [1, 1]), policy, trials=2, duplex="full")
        self.assertEqual(len(found[0]), 4 * len(counts) * 355)
        self.assertEqual(found[0], found[1])

    def test_with_physical_states_a_node_senses_its_samples(self):
        seen = set()

        class Listener(rv.algorithm):
            def hop(self, slot):
                return 1 - slot % 2

            def observe(self, slot, channel, met, busy):
                seen.add((channel, busy))

        states = [
            rv.physical_state(snr_db=-30, interferer="noise", inr_db=8),
            rv.physical_state(snr_db=-30),
        ]
        model, policy = rv.channel_model.slow(2, [0, 1], [0, 0]), rv.policy.custom(Listener, 2)
        self.measure(model, policy, rv.emulator_settings(states=states), trials=1, max_slots=200)
        self.assertEqual(seen, {(0, True), (1, False)})

    def test_an_algorithm_that_observes_can_link(self):
        line = f"loopback --plugin {EXAMPLE} --policy dodge --link --trials 50 --omega 0.5"
        result = self.json(f"{line} {support.QUICKLY}")
        self.assertEqual(result["linked"], 50)

    def test_the_log_describes_the_plug_in_and_never_runs_it(self):
        write_plugin(ALGORITHMS + "\nopen('ran', 'w').close()\n")
        digest = hashlib.sha256(pathlib.Path("p.py").read_bytes()).hexdigest()
        line = "simulate --plugin p.py --policy batches --parameters size=3 --trials 50 --log l"
        text = self.command(f"{line} {support.QUICKLY}").stdout
        algorithm = support.read_lines("l")[0]["nodes"][0]["algorithm"]
        self.assertEqual(
            [algorithm[key] for key in ("name", "parameters", "file", "sha256")],
            ["batches", {"size": 3}, "p.py", digest],
        )
        os.remove("ran")
        self.assertEqual(self.command("report l --html l.html").stdout, text)
        for scenario, mention in (("policy: batches", "--plugin"), ("plugin: p.py", "unknown")):
            pathlib.Path("s.yaml").write_text(scenario)
            self.assert_refused("simulate --scenario s.yaml", mention)
        self.assertFalse(os.path.exists("ran"))
        os.remove("p.py")
        self.assertEqual(self.command("report l").stdout, text)

    def test_a_failure_names_the_line_and_leaves_an_intact_log(self):
        for body, mention in (
            ("return 1 // (self.trial - 5) * 0", "ZeroDivisionError"),
            ("return 4 * (self.trial == 5)", "channel 4 for slot 0 of trial 5"),
            ("return [0, 0, -3 * (self.trial == 5)]", "channel -3 for slot 2"),
            ("return [0, -(2**63) * (self.trial == 5)]", "channel -9223372036854775808"),
            ("return 0 if self.trial < 5 else 0.5", "whole number"),
            ("return 0 if self.trial < 5 else None", "None"),
            ("return 0 if self.trial < 5 else []", "no channel"),
            ("return 0 if self.trial < 5 else 10**30", "channel 1000"),
            ("return 0 if self.trial < 5 else exit()", "SystemExit"),
        ):
            write_plugin(
                f"class Bad(rv.algorithm):\n    def hop(self, slot):\n        pass\n        {body}"
            )
            for level in ("simulate", "loopback"):
                flags = "--plugin p.py --policy bad --r 1,1 --shared-clock --log l --overwrite"
                done = self.command(f"{level} {flags} {support.QUICKLY}", 1)
                self.assertIn("p.py, line 6", done.stderr)
                self.assertIn(mention, done.stderr)
                self.assertEqual(self.json("report l")["trials"], 5)

    def test_a_failure_in_the_first_call_ends_the_run_too(self):
        write_plugin("class Bad(rv.algorithm):\n    def hop(self):\n        return 0")
        for flags in ("simulate --policy bad", "loopback --peer-policy bad"):
            self.assertIn("p.py", self.command(f"{flags} --plugin p.py --shared-clock", 1).stderr)

    def test_a_call_that_never_returns_is_named_and_ctrl_c_ends_it(self):
        write_plugin(
            "class Spin(rv.algorithm):\n    def hop(self, slot):\n"
            "        while self.trial == 5: sum(range(1000))\n        return 0"
        )
        for level in ("simulate", "loopback"):
            line = f"{level} --plugin p.py --policy spin --shared-clock --r 1,1 --log l --overwrite"
            process = subprocess.Popen(
                [support.COMMAND, *line.split(), *support.QUICKLY.split()],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                text=True,
            )
            self.addCleanup(process.kill)
            self.assertIn("p.py, line 5: hop() has not returned", process.stderr.readline())
            process.send_signal(signal.SIGINT)
            errors = process.communicate(timeout=support.PATIENCE)[1]
            self.assertIn("interrupted after 5 of", errors)
            self.assert_standard_error(errors, process.returncode, "interrupted after|stalled for")
            self.assertEqual(self.json("report l")["trials"], 5)

    def test_settings_that_do_nothing_or_rule_out_a_meeting_are_pointed_out(self):
        for flags, note in (
            (f"--plugin {EXAMPLE}", "--policy dodge or stride"),
            ("--policy crseq --available 0,1 --peer-available 2,3", "no channel is used by both"),
            ("--p 1,0 --peer-p 0,1", "no channel is used by both"),
            ("--policy uniform --deadline 10", "--deadline applies only"),
        ):
            done = self.command(f"simulate --trials 5 {flags} {support.QUICKLY}", notes=note)
            self.assertIn(note, done.stderr)

    def test_a_file_that_cannot_be_used_is_refused(self):
        for text, mentions in (
            ("def f(:\n", ["p.py, line 3"]),
            ("import nothing_of_the_kind", ["p.py, line 3", "ModuleNotFoundError"]),
            ("class A:\n    def hop(self, slot): return 0", ["rendezvous.algorithm"]),
            (
                "class Crseq(rv.algorithm):\n    def hop(self, slot): return 0",
                ["crseq", "built-in"],
            ),
        ):
            write_plugin(text)
            self.assert_refused("simulate --plugin p.py", *mentions)
        self.assert_refused("simulate --plugin gone.py", "gone.py")
        self.assert_refused(f"simulate --plugin {EXAMPLE} --policy doge", "dodge")
        self.assert_refused(
            f"simulate --plugin {EXAMPLE} --policy dodge --parameters x=1", "wander"
        )
        self.assert_refused("simulate --policy exp3 --parameters gamma=2", "gamma")
        self.assert_refused("simulate --parameters gamma=0.1", "--parameters")

    def test_a_sweep_s_workers_run_the_plug_in(self):
        pathlib.Path("s.yaml").write_text(
            "level: simulate\ntrials: 200\nsweep: {policy: [dodge, gos]}"
        )
        self.command(f"sweep --scenario s.yaml --plugin {EXAMPLE} {support.QUICKLY}")
        with open("s.csv") as file:
            mean = float(next(csv.DictReader(file))["mean_ttr"])
        line = f"simulate --plugin {EXAMPLE} --policy dodge --trials 200 {support.QUICKLY}"
        alone = self.json(line)
        self.assertEqual(mean, alone["mean_ttr"])

    def test_from_python_a_class_is_a_policy(self):
        policy = rv.policy.custom(Local, 4, bias=1).restricted_to([1, 3])
        copy = pickle.loads(pickle.dumps(policy))
        self.assertEqual(copy, policy)
        model = rv.channel_model.fast(4, 1.0, [1, 1])
        self.assertEqual(self.simulate(model, copy, trials=1, duplex="full")[1][0]["channel"], 3)
        summary = rv.run(rv.load_scenario(policy=Local, r=[1, 1], trials=3), "simulate")
        self.assertEqual(summary.mean_ttr, 1)
        self.assertEqual(sorted(rv.load_plugin(EXAMPLE)), ["dodge", "stride"])
        self.assertRaises(TypeError, rv.policy.custom, int, 4)


class WorstCases(support.TestCase):
    def worst(self, flags):
        result = self.json(f"ettr --worst-case {flags} {support.QUICKLY}")
        return [result[key] for key in ("mttr", "mcttr", "ideal_mean_ttr", "never_meet_offset")]

    def test_the_catalogue_a_list_and_a_plug_in(self):
        self.assertEqual(self.worst("--policy crseq --channels 16")[:2], [514, 850])
        self.assertEqual(self.worst("--sequence 0,1,2 --channels 3"), ["inf", "inf", "inf", 1])
        self.assertEqual(
            self.worst("--sequence 0,1,2 --channels 3 --shared-clock"), [1, 3, 1, None]
        )
        mttr, _, mean, _ = self.worst(f"--plugin {EXAMPLE} --policy stride --channels 5")
        self.assertEqual((mttr, round(mean, 9)), (5, 3))
        self.assertEqual(self.worst("--policy uniform"), ["inf", "inf", 4, None])
        self.assertEqual(self.worst("--policy modular-clock"), ["inf", "inf", None, None])

    def test_what_cannot_be_enumerated_is_refused(self):
        write_plugin(ALGORITHMS)
        for flags, mention in (
            ("--policy batches", "draws as it runs"),
            ("--policy counter", "learns"),
            ("--policy wrong-period", "period is wrong"),
        ):
            self.assert_refused(f"ettr --worst-case --plugin p.py {flags}", mention)

    def test_help_and_the_docs_describe_the_whole_catalogue(self):
        page = (support.SOURCE / "docs" / "algorithms.md").read_text()
        block = (support.SOURCE / "grc" / "variable_rendezvous_algorithm.block.yml").read_text()
        shown = " ".join(self.command("simulate --help").stdout.split())
        for name, *facts in catalogue_rows():
            self.assertIn(f"| `{name}` | {' | '.join(facts)} |", page)
            self.assertIn(f"{name} Assumes {facts[0]}", shown)
            self.assertEqual(f" {name}," in block.replace("[", " "), name != "rps", name)


class Extensions(support.TestCase):
    def test_a_policy_is_chosen_for_the_channels_that_the_node_has(self):
        model = "--r 0.001,1 --rho"
        alone = self.json(f"ettr {model} 0.5,0.6,0.7")
        some = self.json(
            f"ettr {model} 0.99,0.5,0.6,0.95,0.7 --available 1,2,4 --peer-available 1,2,4"
        )
        self.assertAlmostEqual(some["ettr"], alone["ettr"])
        self.assertEqual(some["p"], [0, *alone["p"][:2], 0, alone["p"][2]])
        lone = self.json("ettr --policy single --available 2", "never meet")
        self.assertEqual(lone["p"], [0, 0, 1, 0])

    def test_uniform_hopping_on_drawn_sets_meets_at_its_known_rate(self):
        result = self.json(
            "simulate --channels 12 --policy uniform --r 1,1 --set-sizes 4,6 --overlap 2"
        )
        self.assert_distribution(trials_in(result), [(1 - 2 / 24) ** t for t in range(30)])
        self.assert_refused("simulate --set-sizes 2", "--overlap")
        self.assert_refused("simulate --set-sizes 3 --overlap 1", "--overlap", "2")

    def test_nodes_that_see_different_states(self):
        model = "--model fast --rho 0.9,0.2 --peer-rho 0.3,0.6 --r 0,1"
        self.assertAlmostEqual(self.json(f"ettr {model} --p 1,0")["ettr"], 1 / (1 - 0.1 * 0.7))
        self.assertAlmostEqual(self.json(f"ettr {model} --p 1,0 --correlation 1")["ettr"], 1 / 0.9)
        best = self.json(f"optimize {model}")
        self.assertEqual(
            (best["p"], best["peer_p"], best["own_models"]["ettr"]), ([1, 0], [1, 0], "inf")
        )
        result = self.json(f"loopback {model} --trials 500 --check")
        heard = [trial["heard_by"] for trial in trials_in(result)]
        self.assert_binomial(heard.count([2]), 500, 0.1 * 0.3 / 0.93)
        self.assertEqual(self.json(f"report {result['log']}")["ettr"], result["ettr"])
        self.assertAlmostEqual(self.json("ettr --correlation 1")["ettr"], self.json("ettr")["ettr"])
        self.assert_refused("ettr --peer-rho 1.5", "--peer-rho")
        self.assert_refused(f"loopback {model} --emulate physical", "gate")

    def test_a_learner_gets_a_curve_and_no_verdict(self):
        line = (
            "simulate --policy exp3 --parameters gamma=0.1 --channels 8 --omega 0.5 --trials 3000"
        )
        result = self.json(line)
        self.assertEqual(
            (result["verdict"], result["ci95"], result["ettr"]), ("inconclusive", None, None)
        )
        curve, ttr = result["learning_curve"], [trial["ttr"] for trial in trials_in(result)]
        self.assertEqual(sum(point["trials"] for point in curve), 3000)
        for point in curve:
            part = ttr[point["first_trial"] :][: point["trials"]]
            self.assertAlmostEqual(point["mean_ttr"], sum(part) / len(part))
        self.assertLess(curve[-1]["mean_ttr"], curve[0]["mean_ttr"] / 2)
        self.assertEqual(trials_in(self.json(f"{line} --threads 2")), trials_in(result))
        self.assertIn("Learning curve", self.command(f"report {result['log']} --plot l.svg").stdout)
        self.assertIn("Learning curve", pathlib.Path("l.svg").read_text())


if __name__ == "__main__":
    support.main()
