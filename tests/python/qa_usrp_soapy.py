# SPDX-License-Identifier: GPL-3.0-or-later
"""Surveying through gr-soapy, with SoapyUHD on the virtual USRP."""

import json

from gnuradio.rendezvous._survey.from_soapy import choose_rate, plan_turns

import support
from soapy_support import OFFLINE, needs_module
from usrp_support import UsrpTest, args

STEADY = "1e6:1e-5"


class Plans(support.TestCase):
    def test_the_rate_is_one_that_the_device_has(self):
        rtl_sdr = [(225_001, 300_000), (900_001, 3_200_000)]
        self.assertEqual(choose_rate(rtl_sdr, 2.125e6, 2.4e6), 2.4e6)
        self.assertEqual(choose_rate([(k * 1e6, k * 1e6) for k in range(1, 21)], 2e6, 6.25e6), 7e6)
        with self.assertRaisesRegex(ValueError, "at most 3.2"):
            choose_rate(rtl_sdr, 4e6, 4e6)

    def test_each_channel_is_watched_once_in_the_passband_and_off_the_centre(self):
        for rate, spacing, expected in ((2.4e6, 1e6, 8), (8e6, 1e6, 3), (2.4e6, 5e6, 16)):
            channels = [2.4e9 + spacing * k for k in range(16)]
            turns = plan_turns(channels, 1e6, 0.8 * rate)
            self.assertEqual((sorted(sum(turns.values(), [])), len(turns)), (channels, expected))
            for centre, watched in turns.items():
                self.assertTrue(
                    all(5e5 <= abs(hz - centre) <= 0.4 * rate - 3.5e5 for hz in watched)
                )


@needs_module("uhd")
class Survey(UsrpTest):
    def survey(self, more, flags, status=0):
        words = [*OFFLINE, support.COMMAND, "survey", "--soapy", "driver=uhd," + args("A", more)]
        process = self.spawn(*words, *flags.split(), "--json")
        output, notes = process.communicate(timeout=support.PATIENCE)
        self.assertEqual(process.returncode, status, notes)
        return notes if status else json.loads(output)

    def test_a_band_wider_than_the_device_is_watched_in_turns(self):
        users = f"primary=2397.5e6:{STEADY}/2400.5e6:{STEADY}"
        result = self.survey(users, "--freq 2.4e9 --channels 6 --iq-rate 2.4e6 --seconds 0.2")
        self.assertEqual(result["free"], [0, 1, 1, 0, 1, 1])
        self.assertIn("3 turns", " ".join(result["warnings"]))
        self.assertRegex(result["source"], "^virtual SoapySDR uhd at 2.4")

    def test_channels_are_watched_only_within_a_filter_that_is_narrower_than_the_rate(self):
        flags = "--freq 2.4e9 --channels 6 --iq-rate 8e6 --seconds 0.05"
        warnings = " ".join(self.survey("max_bandwidth=4e6", flags)["warnings"])
        self.assertIn("2 turns", warnings)
        self.assertNotRegex(warnings, "samples were lost")
        error = self.survey("max_bandwidth=1e6", flags, 2)
        self.assertRegex(error, "--sample-rate: .* passes 1 MHz$")

    def test_it_waits_for_the_clock_to_lock(self):
        self.assertEqual(
            self.survey("", "--freq 2.4e9 --seconds 0.2 --clock-source gpsdo")["free"], [1] * 4
        )

    def test_an_image_is_pointed_out(self):
        more = "profile=b2xx,primary=2401.5e6:0.02:0.02"
        result = self.survey(more, "--freq 2.4e9 --seconds 0.4")
        warning = "channel 0 may look busy because of channel 3's image"
        is_told = any(text.startswith(warning) for text in result["warnings"])
        self.assertEqual(is_told, result["free"][0] < 0.95)

    def test_trouble_with_the_device_is_named(self):
        for more, flags, status, words in (
            ("fail_start=stream", "", 1, "did not start"),
            ("absent=1", "", 2, "plugged in"),
            ("", "--rx-gain 99", 2, "--rx-gain"),
            ("", "--freq 2.4e10", 2, "--freq"),
            ("", "--freq 2400", 2, "in Hz"),
        ):
            self.assertIn(words, self.survey(more, f"--freq 2.4e9 {flags}", status))


if __name__ == "__main__":
    support.main()
