# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings that were right alone and wrong together, and the one class that now checks them."""

import contextlib
import functools
import io
import itertools
import json
import math
import os
import pathlib
import pickle
import re

from gnuradio import gr
from gnuradio import rendezvous as rv

import support

PLUGINS = support.SOURCE / "tests" / "reference" / "plugins.py"
OneWay = rv.load_plugin(PLUGINS)["one-way"]
IDEAL = rv.channel_model.slow(4, 1, [0.01, 1])
WRONG_PERIOD = """
import os
from gnuradio import rendezvous as rv
class Short(rv.algorithm):
    period = 1
    def hop(self, slot):
        return slot % 4
model, policy = rv.channel_model.slow(4, 1, [0, 1]), rv.policy.custom(Short, 4)
settings = rv.node_settings(trials=3)
"""


def ettr(**settings):
    return rv.run(rv.load_scenario(**settings), "exact")


def uniform_mean(channels, rho, r):
    """On equal slow channels, by the number that are good."""
    return sum(
        math.comb(channels, good)
        * rho**good
        * (1 - rho) ** (channels - good)
        * channels**2
        / (good + (channels - good) * r)
        for good in range(channels + 1)
    )


class Figures(support.TestCase):
    def assert_mean(self, ttr, mean, most_error=0.03):
        self.assertLess(ttr.standard_error(), most_error * mean)
        slack = support.SIGMAS * ttr.standard_error() + 1e-3 * mean
        self.assertAlmostEqual(ttr.mean(), mean, delta=slack)

    def test_a_counter_gives_the_trials_of_the_same_hops_by_slot_at_each_level(self):
        flags = f"--plugin {PLUGINS} --channels 16 --rho 1 --trials 30 --duplex half --effort 0"
        found = [
            rv.read_log(self.json(f"{level} {flags} --policy {name}")["log"])["ttr"].tolist()
            for level, name in (
                ("simulate", "drseq"),
                ("simulate", "counter"),
                ("loopback", "counter"),
            )
        ]
        self.assertEqual(found[1:], found[:1] * 2)
        self.assert_mean(ettr(policy="counter", channels=16, rho=1, effort=0.2), 16.515)

    def test_only_a_plug_in_with_a_state_is_called_for_its_earlier_slots(self):
        class Plain(rv.algorithm):
            period, calls = 500, []

            def hop(self, slot):
                self.calls.append((self.trial, self.role, slot))
                return 0

        class Watching(Plain):
            calls = []

            def observe(self, slot, channel, met, busy):
                self.calls.append((self.trial, self.role, -1 - slot))

        for kind in (Plain, Watching):
            self.simulate(IDEAL, rv.policy.custom(kind, 4), trials=1, duplex="full", effort=0)
        (phase,), lived = (
            [s for *key, s in kind.calls if key == [0, 0]] for kind in (Plain, Watching)
        )
        self.assertGreater(phase, 3)
        self.assertEqual(lived[:6], [0, 1, -1, 2, -2, 3])
        self.assertEqual(sorted(lived), list(range(-1 - phase, phase + 2)))

    def test_a_counter_is_seen_however_it_is_kept(self):
        """It changes no hop until long after the hops that are compared."""

        def generator():
            for t in range(10**9):
                yield t

        def nested(state, _):
            state["clock"]["t"] = (state["clock"]["t"][0] + 1,)
            return state["clock"]["t"][0]

        def delegating():
            yield from range(10**9)

        def closure():
            t = -1

            def step():
                nonlocal t
                t += 1
                return t

            return step

        found = []
        for make, step in (
            (lambda: None, lambda _, slot: slot),
            (itertools.count, lambda counter, _: next(counter)),
            (generator, lambda counter, _: next(counter)),
            (lambda: [-1], lambda counter, _: counter.append(counter.pop() + 1) or counter[0]),
            (lambda: [-1.0], lambda counter, _: counter.append(counter.pop() + 1) or counter[0]),
            (list, lambda history, _: history.append("hop") or len(history) - 1),
            (set, lambda seen, _: seen.add(len(seen)) or len(seen) - 1),
            (lambda: iter(range(10**9)), lambda counter, _: next(counter)),
            (lambda: {"clock": {"t": (-1,)}}, nested),
            (delegating, lambda counter, _: next(counter)),
            (lambda: enumerate(range(10**9)), lambda counter, _: next(counter)[0]),
            (closure, lambda counter, _: counter()),
            (lambda: itertools.count().__next__, lambda counter, _: counter()),
            (lambda: functools.partial(next, generator()), lambda counter, _: counter()),
            (bytearray, lambda history, _: history.append(0) or len(history) - 1),
            (dict, lambda seen, _: seen.setdefault(len(seen)) or len(seen) - 1),
        ):

            class Late(rv.algorithm):
                period = 12000

                def start(self):
                    self.counter = make()

                def hop(self, slot):
                    return slot % 4 if step(self.counter, slot) % 12000 < 9000 else 0

            policy = rv.policy.custom(Late, 4)
            found.append(self.simulate(IDEAL, policy, trials=12, max_slots=9, effort=0)[1])
        self.assertEqual(found[1:], found[:1] * 15)

    def test_a_plug_in_that_senses_is_warned_of_its_earlier_slots(self):
        class Watching(rv.algorithm):
            span = 1

            def start(self):
                self.period = self.span

            def hop(self, slot):
                return 0

            def observe(self, slot, channel, met, busy):
                pass

        alone, ahead = (
            rv.experiment(IDEAL, rv.policy.custom(Watching, 4, span=span)).warnings
            for span in (1, 300)
        )
        self.assertEqual(alone, [])
        self.assertRegex("".join(ahead), "every channel was free")

    def test_a_sweep_skips_a_counter_whose_period_is_too_long(self):
        class Long(rv.algorithm):
            def start(self):
                self.period, self.t = 2**self.channels, -1

            def hop(self, slot):
                self.t += 1
                return self.t % 2

        given = rv.load_scenario(policy=Long, rho=1, effort=0.01)
        self.assertRegex(rv.run_sweep(given, {"channels": [21, 2]})["skipped"][0], "2097152 slots")

    def test_meetings_that_are_very_rare_have_their_mean(self):
        """The channels then change far more often than the nodes meet."""
        markov = rv.channel_model.markov(channels=4, rho=0.8, omega=0.9, r=[0.01, 1])
        slow = rv.channel_model.slow(4, 0.8, [0.01, 1])
        for model, mean in ((markov, 1 / 0.802), (slow, 20.8)):
            for chance in (1e-18, 1e-36, 1e-200):
                ttr = rv.ttr_distribution(model, rv.policy.single(model), slot_efficiency=chance)
                self.assertAlmostEqual(ttr.mean() * chance / mean, 1, places=9)

    def test_optimal_is_no_worse_than_uniform_where_a_crowd_fills_a_channel(self):
        for given in (
            {"omega": 0.9, "nodes": 300},
            {"omega": 0.9, "nodes": 6, "mini_slots": 1},
            {"channels": 3, "rho": [0.1, 0.5, 0.1], "r": [0.3, 1], "nodes": 20, "mini_slots": 1},
        ):
            best, even = (ettr(**given, policy=name).mean() for name in ("optimal", "uniform"))
            self.assertTrue(1 <= best <= even * (1 + 1e-9) < math.inf, (given, best, even))

    def test_optimal_finds_the_one_common_channel_though_its_trials_are_very_long(self):
        pathlib.Path("joint.csv").write_text("1,0,1,0.6\n1,1,1,0.1\n0,1,0,0.3\n")
        given = {"joint": "joint.csv", "r": [1e-7, 1], "sets": [[0, 1, 2], [0]]}
        self.assertAlmostEqual(ettr(**given, until="mutual").mean() / (0.3e7 + 0.7), 1, places=6)

    def test_a_follower_s_rare_win_is_seen_on_a_drawn_set(self):
        given = {"policy": "single", "model": "fast", "rho": 0.99, "effort": 0.03}
        given.update(jammed=1, jammer="follower", jam_slots=4)
        for size in (2, 4):
            self.assertEqual(ettr(**given, set_sizes=[size] * 2, overlap=size).mean(), math.inf)

    def test_an_estimate_ends_though_a_drift_is_too_slow_to_leap_over(self):
        for model in ({}, {"omega": 0.9, "r": [0, 1e-9]}):
            given = {"policy": "drseq", "r": [0, 1], "clock_ppm": 1e-12, "effort": 0.03, **model}
            mean = ettr(**given).mean()
            self.assertTrue(math.isnan(mean) if model else mean == math.inf, mean)

    def test_a_good_channel_that_is_seldom_used_counts_in_offset_slots(self):
        """A slot overlaps two of the peer's, in which a beacon fits with chances 3/4 and 7/16."""
        given = {"channels": 2, "rho": [0, 1], "slot_offset": 0.3}
        ttr = ettr(**given, p=[0.99, 0.01], r=[1e-7, 1])
        self.assert_mean(ttr, 1 / (0.01**2 * (3 / 4 + 7 / 16)), most_error=0.1)
        rarer = ettr(**given, p=[0.9999, 0.0001], r=[1e-9, 1], effort=0.1)
        self.assertTrue(math.isnan(rarer.mean()))

    def test_a_good_channel_that_a_plug_in_seldom_uses_is_not_forgotten(self):
        class Skewed(rv.algorithm):
            shared_clock = True

            def hop(self, slot):
                return (self.uniform(256) < 0.007).astype(int)

        # So few trials can be followed that the mean may be unknown. It is 1 / 0.007^2.
        for seed in (1, 2, 3):
            ttr = ettr(policy=Skewed, channels=2, rho=[0, 1], r=[1e-9, 1], effort=0.3, seed=seed)
            self.assertFalse(ttr.mean() > 10 / 0.007**2, ttr)

    def test_an_estimate_s_error_covers_the_tail_that_it_did_not_follow(self):
        for r in (1e-3, 1e-4, 1e-5):
            given = {"channels": 3, "rho": 0, "r": [r, 1], "radios": [1, 2], "effort": 0.03}
            ttr = ettr(p=[1, 0, 0], **given)
            self.assertLess(abs(ttr.mean() - 1 / r), support.SIGMAS * ttr.standard_error())
            self.assertLess(ttr.standard_error(), 0.01 / r)

    def test_an_estimate_ends_though_the_clocks_take_very_long_to_drift_into_step(self):
        """Of three offsets, one needs up to a slot's drift, and another a slot's more."""
        given = {"channels": 3, "model": "fast", "rho": 0.5, "r": [0.2, 0.4], "effort": 0.03}
        mean = ettr(**given, sequence=[0, 1, 2], clock_ppm=0.001).mean()
        self.assertTrue(1e9 / 3 < mean < 3e9 / 3, mean)

    def test_a_mean_that_rests_on_a_few_long_trials_has_an_honest_error(self):
        """The second node is on the common channel for 30% or 70% of a trial."""
        given = {"channels": 2, "rho": 0.995, "r": [1e-9, 0.6], "set_sizes": [1, 2], "overlap": 1}
        given.update(policy="anderson-weber", parameters={"theta": 0.3})
        right = (0.005 / 1e-9 + 0.995 / 0.6) * (1 / 0.3 + 1 / 0.7) / 2
        for seed in (576, 1576):
            with contextlib.redirect_stderr(io.StringIO()):
                ttr = ettr(**given, seed=seed)
            self.assertLess(abs(ttr.mean() - right), support.SIGMAS * ttr.standard_error())

    def test_a_rare_offset_is_not_missed_in_a_network(self):
        class Twin(rv.algorithm):
            period = 20_000

            def hop(self, slot):
                return (hash((slot % self.period, 0)) + self.role) % 3

        line = {"nodes": 30, "topology": "line", "until": "heard"}
        for more in ({"until": "mutual"}, {"nodes": 3}, {"jammed": 1, "jammer": "random"}, line):
            ttr = ettr(policy=Twin, channels=3, rho=1, effort=0.02, **more)
            self.assertTrue(not math.isfinite(ttr.mean()) or ttr._offsets_tried() < 1, more)

    def test_a_plug_in_s_hash_covers_the_modules_beside_it(self):
        hashes = set()
        for channel in (0, 1):
            os.makedirs((folder := f"host{channel}") + "/parts")
            pathlib.Path(folder, "parts", "helper.py").write_text(f"CHANNEL = {channel}\n")
            pathlib.Path(folder, "p.py").write_text(
                "from gnuradio import rendezvous as rv\nfrom parts import helper\n"
                "class Mine(rv.algorithm):\n    shared_clock = True\n"
                "    def hop(self, slot): return helper.CHANNEL\n"
            )
            run = self.json(f"simulate --plugin {folder}/p.py --policy mine --trials 1 --effort 0")
            hashes.add(support.read_lines(run["log"])[0]["nodes"][0]["algorithm"]["sha256"])
        self.assertEqual(len(hashes), 2)

    def test_a_counter_is_seen_if_only_some_ids_or_draws_use_it(self):
        def by_id(node, t):
            return t * (node.node_id - 1) % 5

        def by_draw(node, t):
            return t % 5 if node.sweeps else 0

        def late(node, t):
            return t % 5 if node.sweeps and t > 30 else 0

        for rule, nodes, period in ((by_id, 3, 5), (by_draw, 2, 5), (late, 2, 60)):

            class BySlot(rv.algorithm):
                def start(self):
                    self.period, self.sweeps, self.t = period, self.draw(20) == 0, -1

                def hop(self, slot):
                    return rule(self, slot)

            class Counting(BySlot):
                def hop(self, slot):
                    self.t += 1
                    return rule(self, self.t)

            model, network = rv.channel_model.slow(5, 1, [0, 1]), {"nodes": nodes, "until": "all"}
            by_slot, counting = (
                self.simulate(
                    model,
                    rv.policy.custom(kind, 5),
                    rv.emulator_settings(**network),
                    trials=300,
                    max_slots=20,
                    effort=0,
                )[1]
                for kind in (BySlot, Counting)
            )
            self.assertEqual(counting, by_slot)

    def test_a_wrong_period_is_seen_though_the_hops_repeat_once(self):
        class TwiceThenStay(rv.algorithm):
            period = 8

            def hop(self, slot):
                return slot % 8 if slot % 24 < 16 else 0

        policy = rv.policy.custom(TwiceThenStay, 8)
        (warning,) = rv.experiment(rv.channel_model.slow(8, 1, [0, 1]), policy).warnings
        self.assertIn("do not repeat", warning)
        with self.assertRaisesRegex(ValueError, "slot 17 than in slot 1, so its period is wrong"):
            rv.worst_case(policy)

    def test_a_wrong_period_is_seen_in_some_draws_only(self):
        class Sometimes(rv.algorithm):
            def start(self):
                self.period, self.length = 4, 5 if self.trial % 4 == 3 else 4

            def hop(self, slot):
                return slot % self.length

        policy = rv.policy.custom(Sometimes, 8)
        (warning,) = rv.experiment(rv.channel_model.slow(8, 1, [0, 1]), policy).warnings
        self.assertIn("do not repeat", warning)

    def test_a_rough_estimate_says_so_in_json_and_in_a_sweep(self):
        self.assertIn("may miss rare", self.json("ettr --policy crseq --effort 0.05")["caveat"])
        self.command("sweep --policy jump-stay --rho 1 --vary channels=3,100", notes="offsets")
        self.assertEqual(pathlib.Path("sweep.csv").read_text().count("of the offsets"), 1)

    def test_a_dead_band_at_the_only_listener_brings_a_warning(self):
        flags = f"--plugin {PLUGINS} --policy one-way --channels 12 --r 0,1 {support.QUICKLY}"
        done = self.command(f"ettr {flags} --rho 0.9 --peer-rho 1", notes="never to listen")
        self.assertIn("the ETTR is infinite", done.stderr)
        self.command(f"ettr {flags} --rho 1 --peer-rho 0.9")

        class Quiet(rv.algorithm):
            period = 1

            def hop(self, slot):
                return self.listen_only(self.ANY)

        good, bad = (rv.channel_model.slow(12, rho, [0, 1]) for rho in (1, 0.9))
        uniform, quiet = rv.policy.uniform(12), rv.policy.custom(Quiet, 12)
        paired = rv.channel_model.paired
        (warning,) = rv.experiment(paired(good, bad), uniform, peer_policy=quiet).warnings
        self.assertIn("quiet seems never to send", warning)
        self.assertEqual(rv.experiment(paired(bad, good), uniform, peer_policy=quiet).warnings, [])

    def test_a_state_with_too_long_a_period_is_refused(self):
        class Endless(rv.algorithm):
            period, _place = 2**40, 0

            def hop(self, slot):
                self._place += 1
                return self._place % 4

        with self.assertRaisesRegex(rv.setting_error, "endless keeps a counter.*1,048,576"):
            ettr(policy=Endless)

    def test_the_optimum_of_a_crowd_with_one_or_two_mini_slots(self):
        for mini_slots in (1, 2):
            crowd = {"rho": 0.8, "model": "fast", "nodes": 20, "mini_slots": mini_slots}
            self.assertLessEqual(
                ettr(**crowd).mean(), ettr(policy="uniform", **crowd).mean() + 1e-6
            )
        line = "optimize --rho 0.49,0.49 --model fast --nodes 4 --topology grid --mini-slots 1"
        self.assertEqual([round(p, 6) for p in self.json(line + " --jammed 1")["p"]], [0.5, 0.5])

    def test_blind_nodes_on_drawn_sets_with_a_rare_dead_channel(self):
        sets = {"channels": 3, "set_sizes": [2, 1], "overlap": 1, "peer_policy": "single"}
        band = {"rho": 0.999, "peer_rho": 0.9, "r": [1e-9, 1], "effort": 0.3}
        # The common channel is the first node's likelier one half of the time.
        right = (0.9999 + 1e-4 * 1e9) * (1 / 0.9794084 + 1 / 0.0205916) / 2
        self.assert_mean(ettr(policy="optimal", **sets, **band), right)

    def test_a_lead_that_drift_lengthens_brings_a_warning(self):
        line = f"ettr --policy avoid-busy --clock-ppm 200 {support.QUICKLY}"
        self.assertIn("depend on the cut-off", self.command(line, notes="told of each").stderr)

    def test_drift_goes_on_past_any_cut_off(self):
        self.assert_mean(ettr(policy="drseq", rho=0.9, r=[1e-5, 1], clock_ppm=1), 27252)
        robin = {"sequence": [0, 1, 2, 3], "rho": 1, "effort": 0.1}
        short = rv.load_scenario(clock_ppm=50, max_slots=100, trials=1, no_log=True, **robin)
        self.assertAlmostEqual(rv.run(short, "simulate").ettr, 19300, delta=0.1 * 19300)
        self.assert_mean(ettr(clock_ppm=0.2, **robin), 19300 * 50 / 0.2)

    def test_rare_states_are_those_of_the_node_that_listens(self):
        two = {"channels": 6, "rho": 0.9, "peer_rho": 0.9, "r": [1e-6, 1]}
        self.assert_mean(ettr(policy=OneWay, effort=0.3, **two), uniform_mean(6, 0.9, 1e-6), 0.06)
        heard = {"policy": "uniform", "until": "heard"}
        self.assertEqual(ettr(**{**two, "r": [0, 1], "peer_rho": 1}, **heard).mean(), math.inf)
        for channels in (6, 8):
            ttr = ettr(channels=channels, rho=0.8, r=[1e-5, 1], **heard)
            self.assertAlmostEqual(ttr.mean(), uniform_mean(channels, 0.8, 1e-5), places=6)

    def test_a_dead_state_counts_in_offset_slots(self):
        ttr = ettr(p=[1, 0], rho=0.9, r=[0, 1], slot_offset=0.05, effort=0.1)
        # The second node's last beacon is cut by the slot's end, and the first node's first one.
        self.assertAlmostEqual(ttr.survival(1), 1 - 0.9 * 15 / 16, delta=0.01)

    def test_the_informed_jammer_knows_a_blind_policy_on_drawn_sets(self):
        flags = "--policy uniform --rho 0.9,0.1,0.1,0.1 --model fast --set-sizes 3,3 --overlap 2"
        result = self.json(f"ettr {flags} --jammed 1 --effort 0.1")
        self.assertEqual(result["jammed_channels"], [0])
        error = support.SIGMAS * result["ettr_standard_error"]
        self.assertAlmostEqual(result["ettr"], 61.93, delta=error)

    def test_sets_of_every_channel_do_not_move_the_informed_jammer(self):
        line = "ettr --channels 3 --policy birthday --peer-policy uniform --jammed 1 --effort 0.01"
        plain, drawn = (self.json(line + more) for more in ("", " --set-sizes 3,3 --overlap 3"))
        self.assertEqual(plain["jammed_channels"], drawn["jammed_channels"])

    def test_a_follower_is_too_late_for_a_meeting_that_is_sure(self):
        pathlib.Path("t.csv").write_text("1,1,1\n1,0,1\n1,0,1\n0,0,1\n0,0,1\n")
        jammer = {"jammed": 1, "jammer": "follower", "effort": 0.03}
        self.assertEqual(ettr(trace="t.csv", r=[1e-4, 1], p=[0, 0, 1], **jammer).mean(), 1)

    def test_min_hash_needs_its_shared_clock(self):
        sets = {"channels": 16, "rho": 1, "set_sizes": 8, "overlap": 4, "effort": 0.1}
        for shared_clock, mean in ((True, 3), (False, 16)):
            self.assert_mean(ettr(policy="min-hash", shared_clock=shared_clock, **sets), mean)

    def test_only_the_links_that_a_trial_needs_can_stop_it(self):
        pathlib.Path("hops.txt").write_text("1 3\n3 2\n")
        line = {"policy": "uniform", "rho": [1, 1, 0.5, 0.5], "r": [0, 1], "topology": "hops.txt"}
        line.update(available=[0, 1, 2], peer_available=[2, 3], effort=0.1)
        self.assertEqual(ettr(until="heard", **line).never_meet(), 0)
        self.assertAlmostEqual(ettr(until="connected", **line).never_meet(), 0.5, delta=0.03)

    def test_one_offset_in_three_thousand_is_not_missed(self):
        # A node that stays on channel 0 meets the other at every offset but one.
        class Napper(rv.algorithm):
            period = 3000

            def hop(self, slot):
                place = slot % self.period
                return [0 if (place > 0) != (self.role == 1) else self.IDLE] + [
                    self.IDLE if self.role else 0
                ] * (self.period - 1 - place)

        for seed in range(3):
            self.assertEqual(ettr(policy=Napper, rho=1, effort=0.03, seed=seed).mean(), math.inf)

    def test_the_prediction_follows_the_emulator_s_ports(self):
        deaf, keen = (rv.channel_model.fast(4, 1, [0, r]) for r in (0.25, 1))
        flowgraph = gr.top_block()
        emulator = rv.channel_emulator(rv.channel_model.paired(keen, deaf))
        logger = rv.ttr_logger("run.jsonl")
        settings = rv.node_settings(trials=200, duplex="full", effort=0.2)
        nodes = [rv.node(rv.policy.custom(OneWay, 4), settings.replace(node_id=k)) for k in (2, 1)]
        for port, node in enumerate(nodes):
            flowgraph.connect(node, (emulator, port), node)
            flowgraph.msg_connect(node, "plan", emulator, f"plan{port}")
            flowgraph.msg_connect(node, "sync_out", nodes[1 - port], "sync_in")
        for block in (emulator, *nodes):
            flowgraph.msg_connect(block, "events", logger, "events")
        flowgraph.run()
        (summary,) = rv.summarize_log("run.jsonl")
        self.assertAlmostEqual(summary.ettr, 16, delta=support.SIGMAS * summary.ettr_standard_error)
        self.assertEqual((summary.verdict, summary.settings["format_version"]), ("agrees", 3))

    def test_effort_applies_to_a_model_that_is_too_large_to_solve(self):
        large = {"rho": [0.2 + k / 100 for k in range(40)], "omega": 0.9, "policy": "uniform"}
        rough, finer = (ettr(effort=effort, **large).standard_error() for effort in (0.002, 0.1))
        self.assertGreater(rough, 3 * finer)


class OneRule(support.TestCase):
    def test_python_gets_the_command_s_choices(self):
        model = rv.channel_model.slow(4, 0.8, [0.01, 1])
        network = rv.emulator_settings(jammed=1)
        checked = rv.experiment(model, rv.policy.uniform(4), emulator=network, level="simulate")
        run = rv.simulation(checked, log=os.devnull)
        run.run()
        result = self.json("simulate --policy uniform --jammed 1")
        for key in ("trials", "max_slots", "mean_ttr", "ettr"):
            self.assertEqual(getattr(run.summary(), key), result[key])
        self.assertEqual(checked.emulator.jammed_channels, result["jammed_channels"])
        self.assertEqual((checked.method(), checked.predict().mean()), ("formula", result["ettr"]))
        learner = rv.experiment(model, rv.policy.named("exp3", 4))
        self.assertEqual(learner.method(), "none")
        self.assertIn("learn", learner.reason())

    def test_with_no_settings_the_duplex_is_the_command_s(self):
        policy = rv.policy.uniform(4)
        for level, mean in (("exact", 4), ("simulate", 4), ("loopback", 4 / 0.75)):
            self.assertAlmostEqual(rv.experiment(IDEAL, policy, level=level).predict().mean(), mean)
        self.assertIn("half duplex", repr(rv.experiment(IDEAL, policy, rv.node_settings())))

    def test_a_sweep_marks_a_plug_in_with_no_period(self):
        class Forgetful(rv.algorithm):
            def hop(self, slot):
                return slot % self.channels

        axes = {"channels": [3, 4], "policy": [Forgetful, "uniform"]}
        with contextlib.redirect_stderr(io.StringIO()):
            table = rv.run_sweep(rv.load_scenario(rho=1, effort=support.LOW_EFFORT), axes)
        self.assertEqual(["no period" in (text or "") for text in table["note"]], [True, False] * 2)
        texts = str(rv.plot_sweep(table).findobj(lambda part: hasattr(part, "get_text")))
        self.assertIn("forgetful (shared clock)", texts)

    def test_each_way_to_run_warns_of_a_wrong_period_once(self):
        for call in (
            "rv.loopback(model, policy, settings, log=os.devnull).run()",
            "rv.simulation(model, policy, settings, log=os.devnull).run()",
            "rv.estimate_ttr(model, policy, settings.replace(effort=0.001))",
            "print(*rv.experiment(model, policy).warnings)",
            "rv.run(rv.load_scenario(policy=Short, trials=3, no_log=True), 'loopback')",
        ):
            done = support.warm.run("exec(sys.argv[1], {})", "-c", WRONG_PERIOD + call)
            self.assertEqual((done.stdout + done.stderr).count("do not repeat"), 1, done)

    def test_caveats(self):
        for flags, words in (
            ("--policy drseq --duplex half --worst-case", "worst case is for full duplex"),
            ("--policy anderson-weber --private-labels", "may have the same home"),
        ):
            done = self.command(f"ettr --rho 1 {flags} {support.QUICKLY}", notes=words)
            self.assertIn(words, done.stderr)

    def test_a_small_drift_has_a_formula_for_the_precision_too(self):
        self.assertEqual(
            self.json("simulate --clock-ppm 0.001 --precision 0.2")["prediction"], "formula"
        )

    def test_both_levels_refuse_a_link_in_a_crowd(self):
        for level in ("loopback", "usrp --freq 1e9 --dry-run"):
            self.assert_refused(f"{level} --nodes 5 --link", "--link: ", "two nodes (--nodes)")

    def test_a_refusal_names_its_setting(self):
        self.assert_refused("ettr --policy birthday --parameters p=2", "--parameters: p must be")
        with self.assertRaises(rv.setting_error) as caught:
            rv.policy([0.7, 0.1, 0.1, 0.1], "uniform").with_private_labels()
        self.assertEqual(pickle.loads(pickle.dumps(caught.exception)).setting, "private_labels")
        self.assertAlmostEqual(ettr(p=[0.25] * 4, rho=1, private_labels=True).mean(), 4)
        for policy, name in (("birthday", "p"), ("anderson-weber", "theta")):
            scenario = rv.load_scenario(policy=policy, effort=support.LOW_EFFORT)
            table = rv.run_sweep(scenario, {"parameters": [{name: 0.5}, {name: 2}]})
            self.assertEqual([bool(reason) for reason in table["skipped"]], [False, True])

    def test_the_manual_has_the_table_of_combinations(self):
        page = (support.SOURCE / "docs" / "combinations.md").read_text()
        section = page.partition("## Settings that cannot be combined")[2].partition("\n## ")[0]
        rows = [
            f"| {' | '.join(row)} |".replace("|  |", "| |")
            for row in rv._bindings._refused_combinations()
        ]
        self.assertEqual(re.findall(r"^\|.*", section, re.MULTILINE)[2:], rows, "\n".join(rows))

    def test_an_effort_of_0_makes_no_estimate(self):
        result = self.json("simulate --policy crseq --effort 0")
        self.assertEqual((result["prediction"], result["verdict"]), ("none", "inconclusive"))
        self.assertIn("effort", result["reason"])
        self.assert_refused("ettr --policy crseq --effort 0", "--effort")
        self.assertIn("at effort 0.01", self.command("ettr --policy crseq --effort 0.01").stdout)

    def test_a_log_has_the_lowest_format_that_is_read_rightly(self):
        for flags, version in (("", 1), ("--jammed 1", 2), ("--until heard", 2)):
            log = pathlib.Path(self.json(f"simulate --trials 100 {flags}")["log"])
            first, rest = log.read_text().split("\n", 1)
            self.assertEqual(json.loads(first)["format_version"], version)
            log.write_text(json.dumps({**json.loads(first), "format_version": 1}) + "\n" + rest)
            self.assertEqual(rv.summarize_log(log)[0].verdict, "agrees")

    def test_a_log_of_format_3_opens(self):
        result = self.json(f"report {support.DATA / 'format3.jsonl'} --check")
        self.assertEqual((result["trials"], result["complete"]), (60, True))

    def test_a_scenario_can_replace_only_a_log(self):
        pathlib.Path("s.yaml").write_text("log: notes.txt\ntrials: 5\n")
        notes = pathlib.Path("notes.txt")
        notes.write_text("mine")
        for level in ("simulate", "loopback", "usrp --args type=virtual --freq 1e9"):
            self.assert_refused(f"{level} --scenario s.yaml --overwrite", "s.yaml", "is not a log")
        self.assertRaises(ValueError, rv.run, "s.yaml", "simulate", overwrite=True)
        self.assertEqual(notes.read_text(), "mine")
        for flags in ("--log notes.txt", ""):
            self.command(f"simulate --scenario s.yaml --overwrite {flags}")


if __name__ == "__main__":
    support.main()
