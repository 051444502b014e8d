# SPDX-License-Identifier: GPL-3.0-or-later
"""Worst cases say whether they are exact, and give cases that a user can replay."""

import itertools
import math
import signal

from gnuradio import rendezvous as rv

import support
from plugin_support import trials_in, write_plugin

PLUGINS = """
import numpy as np

class Pair(rv.algorithm):
    def start(self):
        self.period = len(self.available)

    def hop(self, slot, radio):
        if radio == 0:
            return self.listen_only(self.available[0])
        return self.send_only(self.available[slot % self.period])

class Shuffle(rv.algorithm):
    def start(self):
        left = list(self.available)
        self.order = [left.pop(self.draw(len(left))) for _ in self.available]
        self.period = len(self.order) ** (1 + self.role)

    def hop(self, slot):
        return self.order[slot // len(self.order) ** self.role % len(self.order)]

class Jump(rv.algorithm):
    def start(self):
        self.first, self.step = self.draw(71), self.draw(70)
        self.period = 3 * 71 * 71 * 70

    def hop(self, slot):
        rounds, t = np.divmod(np.arange(slot, slot + 256), 3 * 71)
        step = (self.step + rounds) % 70 + 1
        return np.where(t < 2 * 71, (self.first + rounds // 70 + t * step) % 71, step - 1) % 70

class Short(rv.algorithm):
    period = 4

    def hop(self, slot):
        return (slot if self.node_id == 2 else slot // 4) % 4

class Endless(rv.algorithm):
    period = 10**9

    def hop(self, slot):
        return 0
"""


def replayed(policy, case, slots):
    first, second = (rv.replay_hops(policy, slots, **node)[0] for node in case["nodes"])
    return next(
        t
        for t, (a, b) in enumerate(zip(first, second), 1)
        if a == b >= 0 and case["channel"] in (None, a)
    )


class WorstCases(support.TestCase):
    def test_drawn_sets_give_the_worst_and_the_mean_of_all_fixed_sets(self):
        whole = rv.policy.named("crseq", 5)
        each = [
            rv.worst_case(whole.restricted_to(a), whole.restricted_to(b))
            for a in itertools.combinations(range(5), 2)
            for b in itertools.combinations(range(5), 3)
            if len({*a} & {*b}) == 1
        ]
        flags = "--policy crseq --channels 5 --set-sizes 2,3 --overlap 1 --r 1,1"
        worst = self.json(f"ettr {flags} --worst-case")
        self.assertEqual((worst["mttr_is_exact"], worst["mcttr_is_exact"]), (True, True))
        self.assertEqual(worst["mttr"], max(times.mttr for times in each))
        self.assertEqual(worst["mcttr"], max(times.mcttr for times in each))
        self.assertAlmostEqual(worst["ideal_mean_ttr"], sum(t.mean_ttr for t in each) / len(each))

    def test_labels_and_radios_are_those_of_the_trials(self):
        for flags in (
            "--policy cbh --channels 4 --set-sizes 3 --overlap 2 --private-labels",
            "--policy rps --channels 6 --radios 2,3",
        ):
            worst = self.json(f"ettr {flags} --r 1,1 --worst-case")
            result = self.json(f"simulate {flags} --r 1,1 --trials 20000 {support.QUICKLY}")
            self.assertTrue(worst["mttr_is_exact"])
            self.assertLessEqual(max(t["ttr"] for t in trials_in(result)), worst["mttr"])
            margin = support.SIGMAS * math.sqrt(worst["variance"] / 20000)
            self.assertAlmostEqual(result["mean_ttr"], worst["ideal_mean_ttr"], delta=margin)

    def test_a_lower_bound_is_labelled_and_its_case_replays(self):
        line = "ettr --policy crseq --channels 20 --set-sizes 8 --overlap 3 --r 1,1 --worst-case"
        line += f" {support.QUICKLY}"
        worst, text = self.json(line), self.command(line).stdout
        self.assertIsNone(worst["ideal_mean_ttr"])
        self.assertRegex(text, "Ideal mean +not known exactly")
        for key in ("mttr", "mcttr"):
            case, slots = worst[f"{key}_case"], int(worst[key])
            self.assertFalse(worst[f"{key}_is_exact"])
            self.assertEqual(replayed(rv.policy.named("crseq", 20), case, slots), slots)
            node = case["nodes"][0]
            self.assertRegex(
                text,
                f"{key.upper()} +at least {slots:,} slots.*lower bound.*\n +first node +from its "
                f"slot {node['slot']}; channels {','.join(map(str, node['available']))}\n",
            )
        self.assertRegex(text, f"working channel +{worst['mcttr_case']['channel']}\n")

    def test_plug_ins_with_radios_modes_and_many_draws(self):
        write_plugin(PLUGINS)
        line = "ettr --worst-case --plugin p.py --r 1,1 --policy"
        # The two that sweep may be in step, but both only send.
        pair = self.json(f"{line} pair --channels 5 --radios 2")
        self.assertEqual((pair["mttr"], pair["mcttr"]), (1, "inf"))
        self.assertNotEqual(pair["mcttr_case"]["channel"], 0)
        # The waiting node may move on just before the sweep reaches it.
        shuffle = self.json(f"{line} shuffle --channels 12")
        self.assertEqual((shuffle["mttr"], shuffle["mttr_is_exact"]), (23, False))
        self.assert_refused(f"{line} endless", "too long a period")

    def test_a_plug_in_with_a_long_period_is_searched_further_than_trials_reach(self):
        write_plugin(PLUGINS)
        flags = f"--plugin p.py --policy jump --channels 70 --rho 1 {support.QUICKLY}"
        worst = self.json(f"ettr {flags} --worst-case")
        longest = self.json(f"simulate {flags} --trials 10000 --no-log")["max_ttr"]
        self.assertFalse(worst["mttr_is_exact"])
        self.assertTrue(longest <= worst["mttr"] <= 3 * 71, (longest, worst["mttr"]))
        self.assertGreater(worst["mttr"], 2 * 71 + 1)  # which two nodes that jump alike take

    def test_a_wrong_period_is_named_without_a_worst_case_too(self):
        write_plugin(PLUGINS)
        for command in ("ettr", "simulate"):
            line = f"{command} --plugin p.py --policy short {support.QUICKLY}"
            done = self.command(line, notes="do not repeat")
            self.assertIn("short's hops do not repeat", done.stderr)

    def test_a_plug_in_that_reads_its_id_is_told_which_were_tried(self):
        write_plugin(PLUGINS.replace("period = 4", "period = 16"))
        line = f"ettr --plugin p.py --policy short --worst-case {support.QUICKLY}"
        text = self.command(line).stdout
        self.assertRegex(text, "Node ids +1 and 2")

    def test_nothing_is_called_unbounded_for_a_reason_that_does_not_hold(self):
        line = "ettr --rho 1 --worst-case --policy"
        self.assertEqual(self.json(f"{line} avoid-busy")["mttr"], "inf")
        self.assert_refused(f"{line} avoid-busy --parameters focus=1", "observes")
        done = self.command(f"{line} gos --available 3 --peer-available 3", notes="only one")
        self.assertIn("never counts as a meeting", done.stderr)

    def test_a_signal_ends_a_call_from_python(self):
        policy = rv.policy.jump_stay(100)
        self.addCleanup(signal.signal, signal.SIGVTALRM, signal.SIG_DFL)
        signal.signal(signal.SIGVTALRM, signal.default_int_handler)
        returned = []
        with self.assertRaises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
            returned.extend(map(rv.worst_case, [policy]))  # with no Python code in between
        self.assertEqual(returned, [])

    def test_long_sequences_that_release_1_1_enumerated_stay_exact(self):
        times = rv.worst_case(rv.policy.named("crseq", 600))
        self.assertEqual((times.mcttr, times.mcttr_is_exact), (601 * (3 * 601 - 1), True))


if __name__ == "__main__":
    support.main()
