# SPDX-License-Identifier: GPL-3.0-or-later
"""usrp --self-test passes good radios, measures them, and fails for each fault."""

import json

import numpy as np
from gnuradio import rendezvous as rv

import support
from usrp_support import FAULT_LINES, NO_LEAKAGE, UsrpTest, args, device, pair


def alone(more=""):
    return f"usrp {device('A', more)} --freq 2.4e9"


class SelfTest(UsrpTest):
    def failed(self, line):
        done = self.command(f"{line} --self-test --json", status=1, notes=FAULT_LINES)
        result = json.loads(done.stdout)
        self.assertFalse(result["ok"])
        return result

    def test_it_measures_what_the_device_was_given(self):
        result = self.json(f"{alone('latency_us=83,snr=30,leakage=12')} --self-test --hop lo")
        (radio,) = result["radios"]
        self.assertEqual((result["ok"], result["problems"]), (True, []))
        self.assertAlmostEqual(radio["latency_us"], 83, delta=0.5)
        self.assertEqual(
            (radio["tunes_obeyed"], radio["locked"], radio["faults"]), (True, True, {})
        )
        # 50 ms of 7.2 ms slots. A peer arrives at 0.02 of full scale, which is -34 dBFS.
        self.assertEqual(radio["lead_slots"], 7)
        for name, level in (("noise_dbfs", -34 - 30), ("leakage_dbfs", -34 + 12)):
            np.testing.assert_allclose([c[name] for c in radio["channels"]], [level] * 4, atol=1)
        self.assertEqual(list(self.directory.iterdir()), [])

    def test_two_radios_measure_each_other(self):
        line = pair("profile=b2xx,latency_us=30,snr=18", f"latency_us=120,{NO_LEAKAGE}")
        radios = self.json(f"{line} --self-test --hop dsp")["radios"]
        np.testing.assert_allclose([radio["latency_us"] for radio in radios], (30, 120), atol=2)
        for radio, snr, cfo in zip(radios, (18, 25), (-12000, 12000)):
            self.assertAlmostEqual(radio["peer_cfo_hz"], cfo, delta=200)
            np.testing.assert_allclose([c["peer_snr_db"] for c in radio["channels"]], snr, atol=1.5)

    def test_what_cannot_be_checked_is_said(self):
        text = self.command(f"{alone(NO_LEAKAGE)} --self-test --hop dsp").stdout
        self.assertRegex(text, "Delay +not known")
        self.assertRegex(text, "Tunes +not checked")
        self.assertIn("virtual X310", text)

    def test_it_fails_for_each_fault_and_names_that_one(self):
        for injected, flags, problem in [
            ("overflow_every=0.9", "", "overflow"),
            ("late_every=97", "", "late_burst"),
            ("underflow_every=97", "", "underflow"),
            ("late_tune_every=151", "--hop dsp", "late_tune"),
            ("stall_after=1", "", "no samples"),
            ("ignore_tunes=1", "--hop dsp", "not following its tunes"),
            ("ignore_tunes=1", "--hop lo", "not following its tunes"),
            ("no_reports=1", "", "no burst reports"),
            ("no_lock=1", "--clock-source external", "did not lock"),
            ("leakage=45", "", "clips"),
            ("jam=2.4005e9,leakage=0", "--rx-gain 5", "on channel 2 than"),
            ("latency_us=700", "", "misaligned by 700 us"),
        ]:
            with self.subTest(injected):
                problems = self.failed(f"{alone(injected)} {flags}")["problems"]
                self.assertEqual([problem in text for text in problems], [True], problems)

    def test_the_versions_are_given_though_the_device_does_not_start(self):
        for more, status, cause in (("fail_start=tx", 1, "Calibration"), ("absent=1", 2, "found")):
            done = self.command(f"{alone(more)} --self-test --json", status=status)
            result = json.loads(done.stdout)
            self.assertEqual(result["versions"]["gr-rendezvous"], rv.__version__)
            self.assertFalse(result["ok"])
            self.assertIn(cause, result["problems"][0])

    def test_python_gets_what_the_command_prints(self):
        printed = self.json(f"{alone('profile=b2xx')} --self-test --channels 3")
        scenario = rv.load_scenario(freq=2.4e9)
        result = rv.self_test(scenario, args=args("A", "profile=b2xx"), channels=3)
        self.assertEqual(json.loads(json.dumps(result)), result)
        for found in (printed, result):
            (radio,) = found.pop("radios")
            found.update(radio=list(radio), channels=len(radio["channels"]))
        # A B2xx's first samples are at full scale.
        self.assertEqual((result, result["ok"]), (printed, True))

    def test_the_los_settling_is_measured_and_the_guard_must_cover_it(self):
        for more, expected in (("", 800), ("profile=n320", 400), ("settling_us=450", 850)):
            (radio,) = self.json(f"{alone(more)} --self-test --hop lo")["radios"]
            self.assertAlmostEqual(radio["settling_us"], expected, delta=10)
        for each, both in ((700, 1100), (1700, 2100)):
            line = f"{alone(f'settling_us={each}')} --hop lo"
            result = self.failed(line)
            self.assertAlmostEqual(result["radios"][0]["settling_us"], both, delta=10)
            self.assertEqual(["to settle" in text for text in result["problems"]], [True])
            guard = result["radios"][0]["guard_samples"]
            self.assertTrue(self.json(f"{line} --self-test --guard-samples {guard}")["ok"])

    def test_an_lo_that_cannot_be_measured_does_not_pass(self):
        (problem,) = self.failed(f"{alone('settling_us=2600')} --hop lo")["problems"]
        self.assertIn("take over 2500 us", problem)
        line = f"{pair(f'settling_us=1000,{NO_LEAKAGE}')} --hop lo"
        self.assertRegex(self.failed(line)["problems"][0], "heard in only .* --guard-samples")

    def test_lost_samples_are_not_taken_for_a_quiet_channel_or_a_weak_peer(self):
        result = self.failed(pair("overflow_every=0.003"))
        self.assertEqual([": overflow (" in text for text in result["problems"]], [True] * 2)
        for radio in result["radios"]:
            self.assertEqual((radio["tx_gain"], radio["lead_slots"]), (radio["tx"]["gain_db"], 15))
            self.assertEqual({channel["noise_dbfs"] for channel in radio["channels"]}, {None})

    def test_usb_2_is_suspected_only_near_its_limit(self):
        for channels, named in ((4, False), (10, True)):
            line = f"{alone('profile=b2xx,overflow_every=1.5')} --channels {channels}"
            self.assertEqual("USB 2" in self.failed(line)["problems"][0], named)

    def test_a_late_burst_counts_once_however_many_packets_it_has(self):
        (radio,) = self.failed(alone("profile=n2x0,late_every=200"))["radios"]
        # A burst in each slot of 3.4 ms, and reports up to 200 ms behind.
        bursts = radio["seconds"] / 3.4e-3
        self.assertAlmostEqual(radio["faults"]["late_burst"], bursts / 200, delta=2)

    def test_where_few_hops_are_queued_the_advice_is_the_guard(self):
        for more, hop, flag in [
            ("profile=b2xx", "dsp", "guard"),
            ("profile=x3x0", "lo", "guard"),
            ("profile=x3x0", "dsp", "lead"),
        ]:
            with self.subTest(more, hop=hop):
                result = self.failed(f"{alone(more + ',late_tune_every=151')} --hop {hop}")
                (problem,), (radio,) = result["problems"], result["radios"]
                self.assertEqual([word for word in ("guard", "lead") if word in problem], [flag])
                self.assertEqual(radio["guard_samples"] > result["guard_samples"], flag == "guard")

    def test_a_host_that_does_not_keep_up_fails_in_real_time(self):
        # Two slots of 340 us have passed before the packet that ends the first is full.
        line = f"{alone('realtime=1')} --hop dsp --sample-rate 1e7 --channels 2"
        (radio,) = self.failed(f"{line} --lead-slots 2")["radios"]
        self.assertFalse(radio["keeps_up"])
        self.assertGreaterEqual(radio["lead_slots"], 4)

    def test_radios_that_do_not_hear_each_other_fail(self):
        result = self.failed(f"{pair()} --tx-antenna CAL --channels 2")
        self.assertIn("no other node was heard", result["problems"][0])

    def test_the_gains_recommended_pass(self):
        for line in (f"{pair()} --rx-gain 30", f"{pair('snr=12')} --tx-gain 5"):
            radio = self.failed(line)["radios"][0]
            gains = f"--rx-gain {radio['rx_gain']} --tx-gain {radio['tx_gain']}"
            self.assertTrue(self.json(f"{line} {gains} --self-test")["ok"])


if __name__ == "__main__":
    support.main()
