# SPDX-License-Identifier: GPL-3.0-or-later
"""The classic sequences at every level."""

import pathlib

from gnuradio import rendezvous as rv

import support

MODEL = rv.channel_model.markov(5, 0.7, 0.9, [0.2, 1])
IDEAL = "--model fast --r 1,1 --channels 6 --trials 20000"


class Sequences(support.TestCase):
    def test_loopback_plays_each_sequence_as_the_simulator_does(self):
        for policy, offset in [
            (rv.policy.modular_clock(5), 0),
            (rv.policy.jump_stay(5), 0.4),
            (rv.policy.drseq(5), 0),
            (rv.policy.sequence(5, [0, 0, -1, 3, 0, 1, 3]), 0.7),
        ]:
            with self.subTest(policy.name):
                emulator = rv.emulator_settings(slot_offset=offset)
                settings = {"trials": 150, "max_slots": 100, "effort": 0.05}
                summary, trials = self.measure(MODEL, policy, emulator, **settings)
                self.assertEqual((summary.prediction, summary.verdict), ("simulation", "agrees"))
                self.assertGreaterEqual(summary.ettr, summary.restricted_ettr)
                self.assertEqual(trials, self.simulate(MODEL, policy, emulator, **settings)[1])

    def test_the_worst_cases_hold_in_the_trials_that_users_run(self):
        for name, worst in (("jump-stay", 21), ("drseq", 13)):
            result = self.json(f"simulate {IDEAL} --policy {name} --max-slots {worst}")
            self.assertEqual((result["censored"], result["verdict"]), (0, "agrees"))

    def test_nodes_may_differ_in_policy_and_channels_on_usrps_too(self):
        flags = (
            "--channels 5 --rho 0.8 --r 0.3,1 --policy jump-stay --available 0,1,2 "
            "--peer-policy drseq "
            "--peer-available 1,2,4 --trials 70 --max-slots 30 --effort 0.05"
        )
        devices = " ".join(f"--args type=virtual,serial={serial},patience=200" for serial in "AB")
        results = [
            self.json(f"{command} {flags}")
            for command in (
                "simulate --duplex half",
                "loopback",
                f"usrp {devices} --freq 1e9 --hop dsp",
            )
        ]
        outcomes = [
            [(t["ttr"], t.get("channel")) for t in support.read_lines(r["log"])[1:]]
            for r in results
        ]
        self.assertEqual(outcomes[1:], outcomes[:1] * 2)
        self.assertEqual({channel for _, channel in outcomes[0]} - {None}, {1, 2})
        self.assertEqual([r["verdict"] for r in results], ["agrees"] * 3)

    def test_an_own_sequence_comes_from_a_list_or_a_file(self):
        pathlib.Path("hops.txt").write_text("channel\n0\n2; idle  # rest\n2\n")
        means = [
            self.json(f"simulate --channels 3 --max-slots 50 {flag} {support.QUICKLY}")["mean_ttr"]
            for flag in ("--sequence 0,2,idle,2", "--sequence-file hops.txt")
        ]
        self.assertEqual(means[0], means[1])
        self.assert_refused("simulate --channels 3 --sequence 0,3", "--sequence")
        self.assert_refused("simulate --policy drseq --peer-available 9", "--peer-available")


if __name__ == "__main__":
    support.main()
