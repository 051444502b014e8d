# SPDX-License-Identifier: GPL-3.0-or-later
"""The slot simulator, against the formulas and against loopback."""

import os
import threading

import numpy as np
from gnuradio import rendezvous as rv

import support

R = [0.05, 0.4, 0.9]
STATES = np.random.default_rng(1).integers(3, size=(17, 3))
CHAIN = np.array([[0.9, 0.1, 0.0], [0.0, 0.8, 0.2], [0.1, 0.0, 0.9]])
LOW, HIGH = (
    rv.channel_model.independent("slow", 3, p, R) for p in ([0.8, 0.1, 0.1], [0.1, 0.1, 0.8])
)
MODELS = {
    "fast": rv.channel_model.fast(3, np.array([0.2, 0.5, 0.9]), [0.1, 1]),
    "negative omega": rv.channel_model.markov(3, 0.5, -0.9, [0, 1]),
    "three states": rv.channel_model.independent("slow", 3, np.eye(3) * 0.7 + 0.1, R),
    "irreversible": rv.channel_model.markov_chains(3, CHAIN, R),
    "joint": rv.channel_model.joint("slow", STATES, np.full(17, 1 / 17), R),
    "mixture": rv.channel_model.mixture([LOW, HIGH], [0.4, 0.6]),
    "fast mixture": rv.channel_model.mixture([LOW, HIGH], [0.4, 0.6]).with_dynamics("fast"),
    "trace": rv.channel_model.trace(STATES, R),
    "fitted": rv.channel_model.fit_markov(STATES, R),
}
POLICY, PEER = rv.policy(np.array([0.6, 0.3, 0.1])), rv.policy([0.3, 0.3, 0.4])


class Simulate(support.TestCase):
    def test_every_model_agrees_with_its_formula_over_many_trials(self):
        trials = 300_000
        for name, model in MODELS.items():
            with self.subTest(name):
                run = rv.simulation(
                    model,
                    POLICY,
                    rv.node_settings(trials=trials),
                    peer_policy=PEER,
                    log="/dev/null",
                )
                run.run()
                ttr = rv.ttr_distribution(model, POLICY, 0.75, PEER)
                self.assertEqual(run.summary().verdict, "agrees")
                self.assertAlmostEqual(
                    run.summary().mean_ttr,
                    ttr.mean(),
                    delta=support.SIGMAS * np.sqrt(ttr.variance() / trials),
                )

    def test_every_model_gives_the_emulator_the_same_trials_and_survives_the_log(self):
        for name, model in MODELS.items():
            with self.subTest(name):
                summary, trials = self.measure(model, POLICY, trials=60, max_slots=25)
                self.assertEqual(self.simulate(model, POLICY, trials=60, max_slots=25)[1], trials)
                self.assertEqual(summary.ettr, rv.ttr_distribution(model, POLICY, 0.75).mean())

    def test_the_number_of_threads_does_not_change_the_log(self):
        logs = []
        for threads in (1, 2, 7):
            self.command(f"simulate --trials 50000 --threads {threads} --log {threads}.jsonl")
            logs.append((self.directory / f"{threads}.jsonl").read_text().splitlines()[1:])
        self.assertEqual(len(logs[0]), 50000)
        self.assertTrue(logs[0] == logs[1] == logs[2])

    def test_a_run_releases_the_gil_and_can_be_stopped(self):
        os.mkfifo("pipe")
        reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
        run = rv.simulation(MODELS["fast"], POLICY, rv.node_settings(trials=0), log="pipe")
        os.set_blocking(reader, True)
        thread = threading.Thread(target=run.run)
        thread.start()
        with open(reader) as log:
            lines = [log.readline() for _ in range(100)]
            stopper = threading.Thread(
                target=lambda: (run.stop(), thread.join(), open("pipe", "w").write("end\n"))
            )
            stopper.start()
            lines += iter(log.readline, "end\n")
            stopper.join()
        self.assertEqual(run.summary().trials, len(lines) - 1)

    def test_the_command_runs_the_ideal_model_by_default(self):
        flags = "--channels 3 --state-probs 0.2,0.3,0.5 --r 0.05,0.4,0.9 --policy improved"
        result = self.json(f"simulate {flags} --trials 20000")
        self.assertEqual(result["ettr"], self.json(f"ettr {flags}")["ettr"])
        self.assertEqual(result["verdict"], "agrees")


class Optimize(support.TestCase):
    def test_the_json_is_that_of_optimal_which_beats_the_rest(self):
        result = self.json("optimize --channels 4 --rho 0.9 --r 0.01,1")
        policies = result["policies"]
        self.assertEqual(
            list(policies), "single uniform better epsilon improved grid optimal".split()
        )
        self.assertEqual(
            (result["p"], result["ettr"]),
            (policies["optimal"]["p"], min(p["ettr"] for p in policies.values())),
        )
        self.assertAlmostEqual(result["ettr"], 3.610903, 5)
        self.assertFalse(result["proved_optimal"])
        self.assertLess(result["bounds"]["lower"], result["ettr"])

    def test_a_global_optimum_is_claimed_only_when_it_is_proved(self):
        self.assertIn("it is the best blind policy", self.command("optimize --model fast").stdout)
        text = self.command("optimize --rho 0.5,0.7,0.9 --omega 0.99").stdout
        self.assertIn("is proved within", text)
        self.assertNotIn("best blind policy", text)
        self.assertNotIn("paper's lower bound", text)

    def test_an_estimate_is_labelled_and_comes_with_proved_limits(self):
        flags = "ettr --policy uniform --omega 0.99 --rho " + ",".join(
            str(x / 100) for x in range(10, 40)
        )
        result = self.json(flags)
        self.assertFalse(result["exact"])
        slack = support.SIGMAS * result["ettr_standard_error"]
        self.assertTrue(
            result["ettr_limits"][0] - slack < result["ettr"] < result["ettr_limits"][1] + slack
        )
        self.assertRegex(self.command(flags).stdout, r"estimate; standard error.*\nProved limits")

    def test_channels_that_are_always_good_agree_with_their_prediction(self):
        for model in (
            rv.channel_model.slow(3, 1, [0.01, 1]),
            rv.channel_model.markov(3, 1, 0, [0.01, 1]),
        ):
            for p in ([0, 1, 0], [0.9, 0.1, 0], [1 / 3] * 3):
                for duplex in ("half", "full"):
                    summary = self.simulate(
                        model, rv.policy(p), trials=2000, duplex=duplex, max_slots=1000
                    )[0]
                    self.assertEqual(summary.verdict, "agrees", summary)


if __name__ == "__main__":
    support.main()
