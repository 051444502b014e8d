# SPDX-License-Identifier: GPL-3.0-or-later
"""What two nodes may or may not share: channel labels, and random numbers."""

import numpy as np
from gnuradio import rendezvous as rv

import support
from plugin_support import write_plugin

FULL_DUPLEX = rv.node_settings(duplex="full")
TRIALS_ONLY = {"duplex": "full", "effort": support.LOW_EFFORT}


def ideal(channels):
    return rv.channel_model.fast(channels, 1, [0, 1])


class Labels(support.TestCase):
    def test_each_node_has_a_permutation_of_its_own_in_each_trial(self):
        seen = set()

        class Lowest(rv.algorithm):
            period = 1

            def hop(self, slot):
                return self.available[0]

            def observe(self, slot, channel, met, busy):
                seen.add((self.available, channel))

        policy = rv.policy.custom(Lowest, 5).restricted_to([1, 2, 4]).with_private_labels()
        _, trials = self.simulate(ideal(5), policy, trials=3000, max_slots=2, **TRIALS_ONLY)
        for channel in range(5):
            met = sum(trial.get("channel") == channel and trial["ttr"] == 1 for trial in trials)
            self.assert_binomial(met, 3000, 1 / 9 if channel in (1, 2, 4) else 0)
        self.assertEqual(len(seen), 10)
        self.assertTrue(all(channel == available[0] for available, channel in seen))

    def test_they_leave_random_hopping_alone_and_undo_a_shared_order(self):
        for name in ("uniform", "min-hash"):
            policy = rv.policy.uniform(9) if name == "uniform" else rv.policy.named(name, 9)
            policy = policy.with_random_sets((3, 4), 2).with_private_labels()
            _, trials = self.simulate(ideal(9), policy, trials=20000, max_slots=1, **TRIALS_ONLY)
            self.assert_binomial(sum(not trial["censored"] for trial in trials), 20000, 2 / 12)

    def test_a_policy_that_names_channels_is_refused(self):
        for flags in ("", "--p 0.5,0.5,0", "--sequence 0,1", "--set-sizes 3 --overlap 2"):
            self.assert_refused(f"ettr --private-labels {flags}", "--private-labels")


class SharedDraws(support.TestCase):
    def test_min_hash_meets_with_the_jaccard_index(self):
        policy = rv.policy.named("min-hash", 16).with_random_sets((6, 9), 3)
        self.assert_geometric(ideal(16), [policy], 3 / 12, duplex="full")

    def test_private_labels_bring_a_warning(self):
        line = f"ettr --policy lsh4 --rho 1 --private-labels {support.QUICKLY}"
        self.assertIn("need common labels", self.command(line, notes="common labels").stderr)

    def test_a_worst_case_is_refused_and_not_called_unbounded(self):
        with self.assertRaisesRegex(ValueError, "^policy: min-hash shares"):
            rv.worst_case(rv.policy.named("min-hash", 4))

    def test_lsh4_against_its_definition(self):
        """Given the two lists, the hops are independent, and the mean is 1 over their chance."""
        rng, means = np.random.default_rng(1), []
        for _ in range(4000):
            ring, points = rng.permutation(256), rng.permutation(256)[:20]
            shares = np.zeros((2, 90))
            for share, own in zip(shares, (np.arange(60), np.arange(30, 90))):
                share[own] = 0.25 / 60
                nearest = ((ring[own] - points[:, None]) % 256).argmin(axis=1)
                np.add.at(share, own[nearest], 0.75 / 20)
            means.append(1 / (shares[0] @ shares[1]))
        policy = rv.policy.named("lsh4", 256).with_random_sets((60, 60), 30)
        estimate = rv.estimate_ttr(ideal(256), policy, FULL_DUPLEX)
        error = np.hypot(estimate.standard_error(), np.std(means) / np.sqrt(len(means)))
        self.assertAlmostEqual(estimate.mean(), np.mean(means), delta=support.SIGMAS * error)

    def test_a_plug_in_s_draws_are_the_same_at_both_nodes_and_new_in_each_trial(self):
        drawn = {}

        class Noting(rv.algorithm):
            shares_draws = True

            def hop(self, slot):
                together = self.shared_draw(5, 10**9, 2).tolist()
                drawn[self.trial, self.role] = (*together, self.shared_draw(6, 10**9))
                return 0

        self.simulate(ideal(2), rv.policy.custom(Noting, 2), trials=5, duplex="full")
        self.assertEqual([drawn[k, 0] for k in range(5)], [drawn[k, 1] for k in range(5)])
        self.assertEqual(len({number for each in drawn.values() for number in each}), 10)
        Noting.shares_draws = False
        with self.assertRaisesRegex(RuntimeError, "shares_draws"):
            self.simulate(ideal(2), rv.policy.custom(Noting, 2), trials=1)

    def test_a_plug_in_keeps_a_name_that_the_catalogue_took_later(self):
        write_plugin("class Birthday(rv.algorithm):\n    period = 1\n    hop = lambda *_: 0")
        line = "simulate --plugin p.py --policy birthday --rho 1 --trials 5"
        self.assertEqual(self.json(line)["mean_ttr"], 1)


if __name__ == "__main__":
    support.main()
