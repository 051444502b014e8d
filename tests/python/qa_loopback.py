# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured TTR against the analytic distribution, through real flowgraphs."""

import itertools

from gnuradio import rendezvous as rv

import support

RHO, R = [0.5, 0.8, 0.6], [0.15, 0.9]
MODELS = {
    0.0: rv.channel_model.fast(3, RHO, R),
    1.0: rv.channel_model.slow(3, RHO, R),
    0.8: rv.channel_model.markov(3, RHO, 0.8, R),
}


class Agreement(support.TestCase):
    def test_every_model_policy_and_duplex_has_the_analytic_distribution(self):
        cases = itertools.product(MODELS.items(), ("single", "uniform", "skewed"), ("half", "full"))
        for seed, ((omega, model), name, duplex) in enumerate(cases):
            policy = {
                "single": rv.policy.single(model),
                "uniform": rv.policy.uniform(3),
                "skewed": rv.policy([0.7, 0.2, 0.1]),
            }[name]
            with self.subTest(omega=omega, policy=name, duplex=duplex):
                summary, trials = self.measure(model, policy, trials=1500, duplex=duplex, seed=seed)
                efficiency = {"half": 0.75, "full": 1.0}[duplex]
                self.assertEqual(summary.slot_efficiency, efficiency)
                self.assertEqual(summary.verdict, "agrees")
                self.assert_distribution(
                    trials, support.plain_survival(policy.p, RHO, omega, R, efficiency, 20)
                )

    def test_a_run_held_against_an_r_a_fifth_lower_disagrees(self):
        flowgraph = rv.loopback(
            MODELS[0.0], rv.policy([0.7, 0.2, 0.1]), rv.node_settings(trials=2000)
        )
        flowgraph.run()
        log = flowgraph.logger.path()
        wrong = rv.channel_model.fast(3, RHO, [0.8 * r for r in R])
        self.assertEqual(rv.summarize_log(log)[0].verdict, "agrees")
        self.assertEqual(rv.summarize_log(log, wrong)[0].verdict, "disagrees")

    def test_the_result_comes_from_the_samples(self):
        sure = rv.channel_model.fast(2, 1.0, [1, 1])
        summary, trials = self.measure(
            sure, rv.policy([1, 0]), rv.emulator_settings(snr_db=-30), trials=50, max_slots=20
        )
        self.assertEqual([trial["ttr"] for trial in trials], [None] * 50)
        self.assertEqual((summary.censored, summary.verdict), (50, "disagrees"))

    def test_a_run_with_an_infinite_ettr_ends_and_censors_the_stuck_trials(self):
        model = rv.channel_model.slow(2, 0.5, [0, 1])
        summary, trials = self.measure(model, rv.policy.uniform(2), trials=500, max_slots=15)
        self.assertEqual((summary.ettr, summary.verdict), (float("inf"), "agrees"))
        self.assert_distribution(
            trials, support.plain_survival([0.5, 0.5], 0.5, 1, [0, 1], 0.75, 15)
        )

    def test_the_nodes_may_differ_in_policy(self):
        model = rv.channel_model.fast(2, 1.0, [1, 1])
        flowgraph = rv.loopback(
            model,
            rv.policy([0.9, 0.1]),
            rv.node_settings(trials=500, duplex="full"),
            peer_policy=rv.policy([0.2, 0.8]),
        )
        flowgraph.run()
        self.assertAlmostEqual(flowgraph.logger.summary().ettr, 1 / 0.26)
        self.assertEqual(flowgraph.logger.summary().verdict, "agrees")


if __name__ == "__main__":
    support.main()
