# SPDX-License-Identifier: GPL-3.0-or-later
"""Surveying a band on the virtual USRP, and running on it."""

import numpy as np

import support
from usrp_support import FAULT_LINES, UsrpTest, device

# Mean seconds on and off, by frequency.
USERS = {
    2398.5e6: (0.06, 0.02),
    2399.5e6: (0.025, 0.05),
    2400.5e6: (0.05, 0.03),
    2401.5e6: (0.1, 0.01),
}
PRIMARY = "primary=" + "/".join(f"{hz}:{on}:{off}" for hz, (on, off) in USERS.items())
MINI_SLOT = 0.85e-3


class Survey(UsrpTest):
    def test_survey_optimise_and_run(self):
        survey = self.json(f"survey {device('A', PRIMARY)} --freq 2.4e9 --output band.yaml")
        self.assertEqual(survey["frequencies"], list(USERS))
        for (on, off), free, seconds in zip(
            USERS.values(), survey["free"], survey["correlation_seconds"]
        ):
            share, memory = off / (on + off), on * off / (on + off)
            error = np.sqrt(2 * share * (1 - share) * memory / 10)
            # A mini-slot is free only if all of it is.
            self.assertAlmostEqual(
                free, share * np.exp(-MINI_SLOT / off), delta=support.SIGMAS * error
            )
            self.assertAlmostEqual(
                seconds / memory, 1, delta=support.SIGMAS / np.sqrt(10 / (on + off))
            )
        self.assertEqual(self.json("optimize --scenario band.yaml")["p"], survey["p"])

        # The same users, at other times.
        radios = " ".join(device(serial, f"{PRIMARY},primary_seed=1") for serial in "AB")
        line = f"usrp --scenario band.yaml {radios} --trials 120 --hop dsp"
        best, uniform = (self.json(f"{line} --policy {name}") for name in ("optimal", "uniform"))
        for result, key in ((best, "ettr"), (uniform, "uniform_ettr")):
            self.assertAlmostEqual(result["ettr"], survey[key])
            self.assertEqual(result["verdict"], "agrees")
        self.assertLess(best["ci95"][1], uniform["ci95"][0])
        self.assertIsNone(support.read_lines(best["log"])[0]["emulator"])

    def test_a_model_that_is_not_imposed_is_only_compared_with(self):
        line = f"usrp {device('A')} {device('B')} --freq 2.4e9 --trials 60 --impose no --hop dsp"
        result = self.json(f"{line} --model fast --rho 0.2 --p 1,0")
        self.assertLess(result["mean_ttr"], 2)
        self.assertEqual(result["verdict"], "disagrees")
        done = self.command(f"{line} --trials 1 --model slow", notes="fresh states")
        self.assertIn("may well be shorter", done.stderr)

    def test_trials_wait_for_the_band_to_forget(self):
        line = "usrp --dry-run --freq 2.4e9 --omega 0.98"
        self.assertAlmostEqual(self.json(line)["lead_seconds"], 0.051)
        pause = 2 * self.json(f"{line} --impose no")["lead_seconds"] / 3.4e-3 + 7
        self.assertAlmostEqual(0.98**pause, np.exp(-3), delta=0.002)

    def test_channels_too_far_apart_for_one_stream_take_turns(self):
        radio = device("A", "profile=b2xx,primary=2.5e9:1e6:1e-5")
        line = f"survey {radio} --freq 2.5e9,2.4e9,2.403e9 --seconds 0.1"
        self.assert_refused(line, "--hop")
        result = self.json(f"{line} --hop dsp", ": warning: ")
        self.assertEqual(result["free"], [0, 1, 1])
        self.assertIn("2 turns", result["warnings"][0])

    def test_a_strong_user_s_image_is_not_taken_for_another_user(self):
        radio = device("A", "profile=b2xx,primary=2401.5e6:1e6:1e-5,primary_db=25")
        result = self.json(f"survey {radio} --freq 2.4e9 --seconds 0.2", ": warning: ")
        mirror, *_, used = result["free"]
        self.assertEqual((mirror, used), (1, 0))

    def test_trouble_with_the_device_is_named(self):
        line = "--freq 2.4e9 --seconds 0.5"
        for more, flags, words in (
            ("overflow_every=0.2", "", "samples were lost"),
            ("jam=2.4005e9", "--rx-gain 31", "clips"),
        ):
            result = self.json(
                f"survey {device('A', more)} {line} {flags}", f"warning|{FAULT_LINES}"
            )
            self.assertIn(words, " ".join(result["warnings"]))
        done = self.command(f"survey {device('A', 'stall_after=0.2')} {line}", status=1)
        self.assertIn("no samples", done.stderr)
        self.assert_refused(f"survey {device('A', 'primary=2.4e9:1')} {line}", "HZ:ON:OFF")


if __name__ == "__main__":
    support.main()
