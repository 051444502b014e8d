# SPDX-License-Identifier: GPL-3.0-or-later
"""Experiments through gr-uhd's own blocks, on the virtual USRP."""

import json
import os
import signal

import numpy as np

import support
from support import SHORT_LEAD
from usrp_support import FAULT_LINES, MODEL, SKEWED, UsrpTest, device, pair


class Hopping(UsrpTest):
    def test_each_hop_mode_gives_the_predicted_trials_on_each_profile(self):
        for profile, hop, policy in [
            ("x3x0", "baseband", SKEWED),
            ("b2xx", "baseband", SKEWED),
            ("x3x0", "dsp", SKEWED),
            ("b2xx", "dsp", SKEWED),
            ("x3x0", "lo", SKEWED),
            ("b2xx", "dsp", f"{MODEL} --policy single"),
            ("x3x0", "lo", f"{MODEL} --policy single"),
        ]:
            with self.subTest(profile=profile, hop=hop, policy=policy):
                # At 4 s or more of device time, each run crosses several whole seconds.
                flags = f"{policy} --trials 70 --max-slots 12 {SHORT_LEAD}"
                result = self.json(f"{pair('profile=' + profile)} --hop {hop} {flags}")
                self.assertEqual(
                    (result["trials"], result["faulty"], result["verdict"]), (70, 0, "agrees")
                )
                self.assertEqual(self.trials(result["log"]), self.simulated(flags))

    def test_a_ubx_has_settled_before_the_first_beacon_of_a_slot(self):
        for more in ("", "profile=n2x0,latency_us=200", "leakage=-200"):
            log = self.json(f"{pair(more)} --hop lo --trials 25")["log"]
            self.assertEqual([t["heard_by"] for t in support.read_lines(log)[1:]], [[1, 2]] * 25)
        done = self.command(f"{pair('settling_us=700')} --hop lo", status=1)
        self.assertRegex(done.stderr, r"--guard-samples: the LOs take 1[01]\d\d us")

    def test_the_slots_stay_together_over_trials_longer_than_the_drift_allows(self):
        flags = "--rho 1,1 --r 0,0.002 --policy single --trials 4 --max-slots 3000"
        result = self.json(f"{pair()} --hop dsp {flags}")
        self.assertEqual((self.trials(result["log"]), result["faulty"]), (self.simulated(flags), 0))

    def test_two_processes_agree_over_the_air_and_their_logs_merge(self):
        flags = f"{SKEWED} --trials 100 --max-slots 12 {SHORT_LEAD}"
        hosts = [
            self.launch(
                f"usrp {device(serial)} --freq 2.4e9 {flags} --node-id {id} --log {id}.jsonl"
            )
            for id, serial in ((1, "A"), (2, "B"))
        ]
        for host in hosts:
            output, errors = host.communicate(timeout=support.PATIENCE)
            self.assertEqual(
                (host.returncode, json.loads(output or "{}").get("trials")), (0, 100), errors
            )
            self.assert_standard_error(errors)
        merged = self.json("report 2.jsonl 1.jsonl")
        self.assertEqual((merged["trials"], merged["verdict"]), (100, "agrees"))
        self.assertEqual(
            merged["mean_ttr"], self.json(f"simulate {flags} --duplex half")["mean_ttr"]
        )
        self.assert_refused("report 1.jsonl 1.jsonl", "node_id")

    def test_a_loud_beacon_on_the_next_channel_is_not_a_meeting(self):
        for hop in ("baseband", "dsp"):
            result = self.json(
                f"{pair('snr=80')} --hop {hop} --r 1,1 --p 1,0,0 --peer-p 0,1,0 "
                f"--trials 10 --max-slots 10 --record {hop}",
                notes=": recorded |no channel is used by both",
            )
            self.assertEqual(result["censored"], 10)
        # The leak is strong enough to decode, or this test would show nothing.
        leaked = [b for b in self.json("usrp --replay dsp-1")["beacons"] if b["snr_db"] < 22]
        self.assertGreater(len(leaked), 30)

    def test_with_no_model_the_band_is_measured_by_separate_probes(self):
        result = self.json(
            f"{pair('jam=2.401e9')} --channels 3 --hop dsp --trials 150 --max-slots 15 {SHORT_LEAD}"
        )
        self.assertEqual(
            [probes["heard"] / probes["sent"] for probes in result["probes"]], [1, 1, 0]
        )
        self.assertAlmostEqual(result["ettr"], 9 / 2 / 0.75)
        self.assertEqual(result["verdict"], "agrees")

    def test_a_recording_is_annotated_and_replays(self):
        self.command(
            f"{pair()} --channels 2 --trials 3 --max-slots 10 --record run", notes=": recorded "
        )
        meta = json.loads((self.directory / "run-2.sigmf-meta").read_text())
        self.assertEqual({c["core:frequency"] for c in meta["captures"]}, {2399.5e6, 2400.5e6})
        beacons = self.json("usrp --replay run-2.sigmf-meta")["beacons"]
        starts = {round(b["time"] * 1e6) for b in beacons if b["node_id"] == 1}
        self.assertGreater(len(meta["annotations"]), 30)
        for annotation in meta["annotations"]:
            self.assertTrue(
                starts & {annotation["core:sample_start"] + slip for slip in (-1, 0, 1)}
            )
        self.assertAlmostEqual(np.median([b["cfo_hz"] for b in beacons]), 12000, delta=50)
        self.assert_refused(f"{pair()} --record run", "run-1.sigmf-data", "--overwrite")

    def test_a_log_of_release_1_0_opens_whole(self):
        result = self.json(f"report {support.DATA / 'format1-radio.jsonl'}")
        self.assertEqual((result["trials"], result["faulty"]), (40, 5))
        self.assertEqual([radio["latency_us"] for radio in result["radios"]], [None, None])


class Faults(UsrpTest):
    def test_faults_mark_their_trials_and_leave_the_others_as_they_were(self):
        flags = f"{SKEWED} --trials 80 --max-slots 12 {SHORT_LEAD}"
        expected = self.simulated(flags)
        for kind, hop, injected in [
            ("overflow", "baseband", "overflow_every=0.31"),
            ("late_burst", "baseband", "late_every=97"),
            ("underflow", "dsp", "underflow_every=97"),
            ("late_tune", "dsp", "late_tune_every=151"),
        ]:
            with self.subTest(kind):
                done = self.command(
                    f"{pair('', injected)} --hop {hop} {flags} --log {kind}.jsonl",
                    notes=FAULT_LINES,
                )
                self.assertRegex(done.stdout, f"Faults +{kind}.*\n.*--")
                lines = support.read_lines(f"{kind}.jsonl")[1:]
                marked = [line for line in lines if "faults" in line]
                self.assertEqual([line["trial"] for line in lines], list(range(80)))
                self.assertTrue(8 <= len(marked) <= 30)
                self.assertEqual({name for line in marked for name in line["faults"]}, {kind})
                self.assertEqual(self.json(f"report {kind}.jsonl")["faulty"], len(marked))
                for line in lines:
                    if "faults" not in line:
                        self.assertEqual(
                            (line["ttr"], line.get("channel")), expected[line["trial"]]
                        )

    def test_a_device_that_stops_delivering_ends_the_run_with_an_intact_log(self):
        impatient = pair("", "stall_after=3").replace("patience=200", "patience=1")
        done = self.command(
            f"{impatient} --hop dsp {SKEWED} --trials 1000 --max-slots 100 --log run.jsonl",
            status=1,
        )
        self.assertRegex(done.stderr, "delivered no samples|fallen silent")
        self.assertGreater(self.json("report run.jsonl")["trials"], 0)

    def test_a_host_that_loses_most_samples_does_not_blame_the_cabling(self):
        line = f"usrp {device('A', 'overflow_every=0.002')} --freq 1e9 --wait 2"
        error = self.command(line, status=1, notes=FAULT_LINES).stderr.splitlines()[-1]
        self.assertRegex(error, r"this host did not keep up, and lost 9\d% of its samples")
        self.assertNotIn("cabling", error)
        line = f"usrp {device('A', 'late_every=10')} --freq 1e9 --wait 2"
        error = self.command(line, status=1, notes=FAULT_LINES).stderr.splitlines()[-1]
        self.assertRegex(error, r"did not keep up, and was late for \d+% of its slots.*cabling")

    def test_a_lone_device_that_stalls_is_noticed(self):
        done = self.command(f"usrp {device('A', 'stall_after=0.2')} --freq 1e9 --hop dsp", status=1)
        self.assertIn("delivered no samples", done.stderr)

    def test_a_device_that_ignores_tunes_fails_visibly(self):
        # One radio that is stuck on the only channel of its policy does no harm.
        for hop, first, policy, cause in (
            ("lo", "ignore_tunes=1", "single", "not following its tunes"),
            ("lo", "", "uniform", "not following its tunes"),
            ("dsp", "", "single", "no other node was heard"),
        ):
            done = self.command(
                f"{pair(first, 'ignore_tunes=1')} --hop {hop} {MODEL} --policy {policy} --wait 3",
                status=1,
                notes="still hears itself when tuned away",
            )
            self.assertEqual(done.stdout, "")
            self.assertIn(cause, done.stderr.splitlines()[-1])
            self.assertIn("still hears itself", done.stderr)

    def test_ctrl_c_stops_the_radios_and_gives_a_summary(self):
        os.mkfifo("pipe")
        line = f"{pair('profile=b2xx')} --hop dsp --trials 1e6 --max-slots 10 --log pipe --json"
        process = self.spawn(support.COMMAND, *line.split())
        with open("pipe") as log:
            lines = [log.readline() for _ in range(5)]
            process.send_signal(signal.SIGINT)
            lines += log.readlines()
        output, errors = process.communicate(timeout=support.PATIENCE)
        self.assertEqual(
            (process.returncode, json.loads(output)["trials"]), (0, len(lines) - 1), errors
        )
        self.assert_standard_error(errors, notes="interrupted after")


class Plans(UsrpTest):
    def test_a_dry_run_needs_no_device_and_keeps_the_lo_off_the_channels(self):
        for flags in (
            "--freq 915e6 --channels 5",
            "--freq 915e6 --channels 2 --spacing 3e6",
            "--freq 915e6,903e6,904e6",
        ):
            plan = self.json(f"usrp --dry-run {flags}")
            offsets = np.abs(np.array(plan["frequencies"]) - plan["device_frequency"])
            self.assertTrue(0.5e6 <= offsets.min() and offsets.max() < 0.4 * plan["device_rate"])
        self.assertEqual(list(self.directory.iterdir()), [])

    def test_a_plan_that_cannot_be_carried_out_is_refused_with_the_way_out(self):
        b2xx, x3x0 = f"usrp {device('A', 'profile=b2xx')}", f"usrp {device('A')}"
        for line, mentions in [
            ("usrp --freq 1e9", ["--args"]),
            (x3x0, ["--freq"]),
            (f"{b2xx} --freq 1e9 --hop lo", ["cannot time its LO", "baseband"]),
            (f"{b2xx} --freq 1e9 --channels 70", ["span", "fewer"]),
            (f"{b2xx} --freq 1e9 --channels 70 --hop dsp", ["span", "fewer"]),
            (f"{x3x0} --freq 1e9 --channels 400", ["too wide", "lo"]),
            (f"{x3x0} --freq 1e9 --decimation 250", ["--decimation", "at most 200"]),
            (f"{x3x0} --freq 1e9 --clock-source atomic", ["--clock-source", "external"]),
            (f"{x3x0} --freq 9e9", ["tunes only"]),
            (f"{x3x0} --freq 1e9 --spacing 1e5", ["--spacing"]),
            (f"{x3x0} --freq 1e9 --tx-gain 99", ["--tx-gain"]),
            (f"{x3x0} --freq 1e9 --rx-antenna X", ["--rx-antenna", "RX2"]),
            (f"{x3x0},pmm=1 --freq 1e9", ["pmm"]),
        ]:
            with self.subTest(line):
                self.assert_refused(line, *mentions)
        self.assertEqual(list(self.directory.iterdir()), [])


if __name__ == "__main__":
    support.main()
