# SPDX-License-Identifier: GPL-3.0-or-later
"""Surveying through SoapySDR's modules for the RTL-SDR and the HackRF.

The libraries under those modules are the stand-ins of tests/standins, so no radio is involved.
"""

import json
import os
import pathlib
import sys
from unittest import mock

import support
from soapy_support import OFFLINE, can_go_offline, needs_module

FOLDER, STAND_INS = support.BUILD / "tests" / "standins", "librtlsdr.so.0 libhackrf.so.0"
HAS_STAND_INS = os.environ.get("LD_PRELOAD") == STAND_INS
# The driver and gr-soapy each mark an overflow, which a busy host may have in any test.
NOTES = r"^[sO]*(gr_rendezvous: (warning: |interrupted).*)?$"


class Receiver:
    def setUp(self):
        super().setUp()
        # Without them, a radio that is plugged in would be opened.
        self.assertTrue(HAS_STAND_INS, "run this file as a program")
        loaded = pathlib.Path("/proc/self/maps").read_text()
        for library in STAND_INS.split():
            self.assertIn(str((FOLDER / library).resolve()), loaded)

    def run_with(self, code, *argv, tones="", fault=""):
        """Also keeps the receiver's state as each stream started, in `streams`."""
        log = pathlib.Path("stand_in.jsonl")
        log.write_text("")
        with mock.patch.dict(os.environ, STAND_IN_TONES=tones, STAND_IN_FAULT=fault):
            done = support.warm.run(code, *argv)
        self.streams = support.read_lines(log)
        return done

    def survey(self, flags="", status=0, **air):
        """Returns the result, or else the error."""
        line = f"survey --soapy driver={self.DRIVER} --freq 868e6 --channels 2 --seconds 0.1"
        words = f"{line} {flags} --json".split()
        done = self.run_with(support.RUN_SCRIPT, support.COMMAND, *words, **air)
        self.assertEqual(done.returncode, status, done.stderr)
        if status:
            return done.stderr
        self.assert_standard_error(done.stderr, notes=NOTES)
        return json.loads(done.stdout)

    def test_overflows_are_counted(self):
        warnings = " ".join(self.survey("--seconds 1.5", fault="overflow")["warnings"])
        self.assertRegex(warnings, f"samples were lost (once|\\d+ times).*; {self.REMEDY}")


@needs_module("rtlsdr")
class RtlSdr(Receiver, support.TestCase):
    DRIVER, REMEDY = "rtlsdr", "lower --iq-rate"

    def test_each_turn_is_one_stream_and_finds_its_own_users(self):
        result = self.survey("--channels 6", tones="865.6e6 868.4e6")
        self.assertEqual(result["free"], [0, 1, 1, 0, 1, 1])
        self.assertEqual(
            [(stream["frequency"], stream["rate"], stream["agc"]) for stream in self.streams],
            [(hz, 2.4e6, 0) for hz in (866e6, 868e6, 870e6)],
        )

    def test_the_shortest_survey_ends(self):
        self.assertEqual(self.survey("--seconds 0.01")["free"], [1, 1])

    def test_ctrl_c_before_the_reader_is_running_ends_the_survey(self):
        error = self.survey("--channels 4", 1, fault="interrupt_2")
        self.assertIn("stopped before all channels had had their turn", error)
        self.assertEqual(len(self.streams), 2)

    def test_ctrl_c_before_the_reader_is_running_reaches_a_python_caller(self):
        program = """if True:
            from gnuradio import rendezvous
            try:
                rendezvous.survey(soapy="driver=rtlsdr", freq=868e6, channels=2, seconds=1000)
            except KeyboardInterrupt:
                print("interrupted")"""
        done = self.run_with(program, "", fault="interrupt_1")
        self.assertEqual((done.stdout, len(self.streams)), ("interrupted\n", 1), done.stderr)

    def test_the_gain_reported_is_the_tuner_s_nearest_step(self):
        for flags, expected in (("", 25.4), ("--rx-gain 4", 3.7), ("--rx-gain 49.6", 49.6)):
            self.assertIn(f"RX gain {expected} dB", self.survey(flags)["source"])
            self.assertEqual([stream["gain"] for stream in self.streams], [expected])


@needs_module("HackRF")
class HackRf(Receiver, support.TestCase):
    DRIVER, REMEDY = "hackrf", "close other programs"

    def settings(self, *names):
        return {tuple(stream.get(name) for name in names) for stream in self.streams}

    def test_the_amplifier_stays_off_and_the_gain_reported_is_the_gain_set(self):
        for flags, lna, vga in (
            ("", 16, 16),
            ("--rx-gain 6", 0, 6),
            ("--rx-gain 58.7", 32, 26),
            ("--rx-gain 102", 40, 62),
        ):
            self.assertIn(f"RX gain {lna + vga} dB", self.survey(flags)["source"])
            self.assertEqual(self.settings("amplifier", "lna", "vga"), {(0, lna, vga)})

    def test_a_gain_that_needs_the_amplifier_is_refused(self):
        self.assertRegex(self.survey("--rx-gain 103", 2), "--rx-gain: .*0 to 102 dB.*amplifier")
        self.assertEqual(self.streams, [])

    def test_signals_outside_the_channels_do_not_alias_into_them(self):
        # At 4 and at 8 MS/s, these would fall on the lower channel.
        result = self.survey(tones="868.6e6 871.4e6 875.4e6")
        self.assertEqual(result["free"], [1, 0])
        self.assertEqual(self.settings("rate", "filter"), {(8e6, 6e6)})

    def test_the_filter_is_at_most_three_quarters_of_the_rate_and_holds_the_channels(self):
        for flags, rate, width, warning in (
            ("--iq-rate 3e6", 8e6, 6e6, "--iq-rate is raised to 8 MS/s"),
            ("--iq-rate 10e6 --channels 8", 10e6, 7e6, "2 turns"),
            ("--sample-rate 6e6 --spacing 12e6", 16e6, 12e6, "2 turns"),
        ):
            self.assertIn(warning, " ".join(self.survey(flags)["warnings"]))
            self.assertEqual(self.settings("rate", "filter"), {(rate, width)})


if __name__ == "__main__":
    if not HAS_STAND_INS and can_go_offline():
        folders = filter(None, [str(FOLDER), os.environ.get("LD_LIBRARY_PATH")])
        os.environ.update(LD_PRELOAD=STAND_INS, LD_LIBRARY_PATH=os.pathsep.join(folders))
        os.execvp(OFFLINE[0], [*OFFLINE, sys.executable, *sys.argv])
    support.main()
