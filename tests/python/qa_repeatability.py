# SPDX-License-Identifier: GPL-3.0-or-later
"""One seed gives one log, and every finite run ends."""

import json
import subprocess
import sys

from gnuradio import rendezvous as rv

import support

MODEL = rv.channel_model.markov(3, 0.6, 0.9, [0.1, 1])
POLICY = rv.policy([0.5, 0.3, 0.2])


def trial_lines(seed=5, max_items=10_000_000, buffer=0, **settings):
    # Near the modem's threshold, where the last bit of a sample can decide a trial.
    emulator = rv.emulator_settings(seed=seed, snr_db=-6, cfo_hz=9000)
    flowgraph = rv.loopback(
        MODEL, POLICY, rv.node_settings(seed=seed, trials=25, **settings), emulator
    )
    if buffer:
        flowgraph.emulator.set_min_output_buffer(buffer)
    flowgraph.run(max_items)
    return support.read_lines(flowgraph.logger.path())[1:]


class Repeatability(support.TestCase):
    def test_buffer_sizes_do_not_change_the_trials(self):
        expected = trial_lines()
        self.assertEqual({len(trial["heard_by"]) for trial in expected}, {1, 2})
        self.assertNotEqual(trial_lines(seed=6), expected)
        for change in (
            {"max_items": 37},
            {"max_items": 803},
            {"max_items": 3401},
            {"buffer": 1 << 18},
        ):
            with self.subTest(**change):
                self.assertEqual(trial_lines(**change), expected)

    def test_the_slots_between_trials_count_for_nothing(self):
        self.assertEqual(
            self.measure(MODEL, POLICY, trials=100, lead_slots=7)[1],
            self.measure(MODEL, POLICY, trials=100)[1],
        )

    def test_cpu_load_does_not_change_the_trials(self):
        expected = trial_lines()
        for _ in range(4):
            load = subprocess.Popen(
                [sys.executable, "-c", "print(flush=True)\nwhile True: pass"],
                stdout=subprocess.PIPE,
            )
            self.enterContext(load)
            self.addCleanup(load.kill)
            load.stdout.readline()
        for _ in range(3):
            self.assertEqual(trial_lines(), expected)

    def test_200_runs_in_a_row_end_with_the_trials_asked_for(self):
        for run in range(200):
            wanted = 1 + run % 7
            summary, trials = self.measure(
                MODEL, POLICY, trials=wanted, seed=run, lead_slots=2 + run % 3, max_slots=6
            )
            self.assertEqual(summary.trials, wanted)
            self.assertEqual([trial["trial"] for trial in trials], list(range(wanted)))

    def test_the_first_line_is_enough_to_repeat_the_run(self):
        expected = trial_lines(seed=11, mini_slots=3, max_slots=9)
        header = support.read_lines(next(self.directory.glob("*.jsonl")))[0]
        self.assertEqual((header["format_version"], header["product_version"]), (1, rv.__version__))
        node, emulator = header["nodes"][0], header["emulator"]
        model = rv.channel_model.from_json(json.dumps(emulator.pop("model")))
        policy = rv.policy(node.pop("p"), node.pop("policy"))
        _, repeated = self.measure(model, policy, rv.emulator_settings(**emulator), **node)
        self.assertEqual(repeated, expected)


if __name__ == "__main__":
    support.main()
