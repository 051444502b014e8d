# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps on radios: rounds, two hosts, kills, and the report of their logs."""

import contextlib
import csv
import io
import json
import os
import pathlib
import shutil
import signal
import sys
import time
import types
from unittest import mock

import numpy as np
from gnuradio import rendezvous as rv

import support
from support import QUICKLY, SHORT_LEAD
from usrp_support import UsrpTest, args, device

MODEL = f"--model fast --channels 3 --rho 0.7 --r 0.2,1 --max-slots 100 {QUICKLY}"
RADIO = f"--level usrp --freq 2.4e9 --hop dsp {SHORT_LEAD} {MODEL}"
# What a campaign says when it goes on after a kill.
RESUMING = "resuming, with|holding a roll call|which the other host did not log"
STAY = """
from gnuradio import rendezvous as rv
class Stay(rv.algorithm):
    period = 1
    def hop(self, slot):
        return {}
"""
READS_A_TABLE = "import table" + STAY.format("table.HOME")
READS_WITH_A_LIBRARY = "import configparser; T = configparser.ConfigParser(); T.read('t.ini')"
TABLE = "import pathlib; HOME = int(pathlib.Path(__file__).with_name('t.txt').read_text())"


def rows_of(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def logs_of(folder):
    return sorted(pathlib.Path(folder).glob("*.jsonl"))


def trials_in(folder):
    return [len(support.read_lines(log)) - 1 for log in logs_of(folder)]


def contents(folder):
    return {path: path.read_bytes() for path in logs_of(folder)}


def texts_of(figure):
    return str(figure.findobj(lambda part: hasattr(part, "get_text")))


class TwoHosts(UsrpTest):
    def host(self, serial, flags, more="profile=b2xx"):
        return self.launch(f"sweep {RADIO} {device(serial, more)} --csv {serial}.csv {flags}")

    def ending(self, host, notes=None):
        errors = host.communicate(timeout=support.PATIENCE)[1]
        self.assert_standard_error(errors, host.returncode, notes)
        return host.returncode, errors

    def both(self, first, second=None, notes=None, **options):
        hosts = self.host("A", first, **options), self.host("B", second or first, **options)
        return [self.ending(host, notes) for host in hosts]

    def test_a_host_that_is_killed_twice_loses_nothing(self):
        policies, gains = ("uniform", "single", "drseq", "jump-stay"), (30, 36, 42)
        flags = f"--vary policy={','.join(policies)} --vary tx-gain=30,36,42 --trials 8 --wait 1e5"
        survivor = self.host("A", flags)
        for visit in (3, 15):
            victim, end = self.host("B", flags), time.monotonic() + support.PATIENCE
            while not any(log.stat().st_size for log in logs_of("B-logs")[visit:]):
                self.assertLess(time.monotonic(), end)
                time.sleep(0.002)
            victim.kill()
        endings = self.ending(self.host("B", flags), RESUMING), self.ending(survivor, RESUMING)
        self.assertEqual([status for status, _ in endings], [0, 0], endings)
        self.assertIn("holding a roll call", endings[1][1])

        result = self.json("report B-logs A-logs --csv both.csv --plot both.png --x mean-snr-db")
        self.assertEqual((result["points"], result["complete"]), (12, True))
        self.assertTrue(pathlib.Path("both.png").read_bytes().startswith(b"\x89PNG"))
        trials, rows = rv.read_log("A-logs", "B-logs"), rows_of("both.csv")
        for number, row in enumerate(rows, 1):
            policy, gain = policies[(number - 1) // 3], gains[(number - 1) % 3]
            expected = [ttr for ttr, _ in self.simulated(f"{MODEL} --policy {policy} --trials 8")]
            self.assertEqual(trials["ttr"][trials["segment"] == number].tolist(), expected)
            self.assertEqual((row["policy"], int(row["tx_gain"])), (policy, gain))
            self.assertEqual(float(row["mean_ttr"]), np.mean(expected))
            # The virtual USRP gives 25 dB at the middle of a B2xx's 89.75 dB of gain.
            self.assertAlmostEqual(float(row["mean_snr_db"]), 25 + gain - 44.875, delta=1)
            self.assertEqual((row["peer_tx_gain"], row["rx_gain"]), (f"{gain}.0", "38.0"))
            self.assertEqual(rows_of("A.csv")[number - 1]["mean_ttr"], row["mean_ttr"])
        (line, *_), figure = rows, rv.plot_sweep("both.csv", x="mean_snr_db")
        drawn = {x for part in figure.axes[0].lines for x in part.get_xdata()}
        self.assertIn(float(line["mean_snr_db"]), drawn)
        self.assertIn("On the virtual USRP", texts_of(figure))

        logs_of("B-logs")[0].unlink()
        done = self.command("report A-logs B-logs --check", status=1, notes="left out A-logs/00001")
        self.assertIn("4 of 8", done.stdout)

    def test_trials_that_only_one_host_logged_are_run_again(self):
        flags = "--vary tx-gain=40,45 --trials 10"
        self.assertEqual([status for status, _ in self.both(flags)], [0, 0])
        expected = rv.read_log("A-logs", "B-logs")["ttr"].tolist()
        last = logs_of("B-logs")[-1]
        lines = last.read_text().splitlines(keepends=True)
        last.write_text("".join(lines[:-2]) + lines[-2][:20])
        self.assertEqual([status for status, _ in self.both(flags, notes=RESUMING)], [0, 0])
        self.assertEqual(rv.read_log("A-logs", "B-logs")["ttr"].tolist(), expected)
        self.assertEqual(trials_in("A-logs"), [5, 5, 5, 3, 2])
        points = self.json("report A-logs B-logs")["segments"]
        self.assertEqual([point["abandoned"] for point in points], [1, 0])

        # The log that is cut short need not be the last, if its point was out of the sweep.
        turn = logs_of("B-logs")[2]
        turn.write_text("".join(turn.read_text().splitlines(keepends=True)[:-1]))
        self.assertEqual([status for status, _ in self.both(flags, notes=RESUMING)], [0, 0])
        self.assertEqual(rv.read_log("A-logs", "B-logs")["ttr"].tolist(), expected)

        # An old copy of one folder lacks a point, and so the report is not complete.
        shutil.copytree("A-logs", "old")
        self.both(flags := "--vary tx-gain=40,45,50 --trials 10", notes=RESUMING)
        done = self.command("report old B-logs", notes="left out|old copy")
        self.assertRegex(done.stdout, "50 +0 of 10")

        # One that has lost all its logs must not make the other give up its own.
        shutil.move("B-logs", "elsewhere")
        for name in ("B.csv", "B.png"):
            shutil.move(name, "elsewhere")
        before = contents("A-logs")
        for status, errors in self.both(flags, notes=RESUMING):
            self.assertEqual(status, 1)
            self.assertRegex(errors, "different trials: (30 here.* 0|0 here.* 30) there")
        self.assertEqual(contents("A-logs"), before)

    def test_hosts_never_run_different_points(self):
        usual = "--vary tx-gain=40,45 --trials 4"
        for other, named in (
            ("--vary tx-gain=45,40 --trials 4", "its axes, their values or their order differ"),
            (f"{usual} --trials 8", "number of trials differs"),
            (f"{usual} --mini-slots 5", r"mini_slots is . here and . there \(at tx_gain 40\)"),
            (f"{usual} --node-id 7", "both hosts have the node id 7"),
        ):
            with self.subTest(other):
                for status, errors in self.both(f"{usual} --node-id 7", other):
                    self.assertEqual(status, 1)
                    self.assertRegex(errors, named)
                self.assertEqual(logs_of("A-logs") + logs_of("B-logs"), [])

    def test_a_point_begins_again_on_both_hosts_if_it_has_changed_on_one(self):
        flags = "--vary tx-gain=40 --trials 6 --policy"
        for first, second in (("single",) * 2, ("uniform",) * 2, ("single", "uniform")):
            hosts = f"{flags} {first} --node-id 1", f"{flags} {second} --node-id 2"
            endings = self.both(*hosts, notes="resuming|other settings")
            self.assertEqual([status for status, _ in endings], [0, 0], endings)
        self.assertIn("the other host had other settings for 2 of the logs", endings[0][1])
        mixed = self.simulated(f"{MODEL} --policy single --peer-policy uniform --trials 6")
        with self.assertWarnsRegex(UserWarning, "00001-40.jsonl and 3 more"):
            trials = rv.read_log("A-logs", "B-logs")
        self.assertEqual(trials["ttr"].tolist(), [ttr for ttr, _ in mixed])

        # A mistake on one host costs the other nothing.
        before = contents("A-logs")
        for more, status in (("--mini-slots 5", 1), ("", 0)):
            endings = self.both(hosts[0], f"{hosts[1]} {more}", notes="resuming|other settings")
            self.assertEqual([ending[0] for ending in endings], [status] * 2, endings)
            self.assertEqual(contents("A-logs"), before)

    def test_hosts_have_the_same_plug_in_and_the_same_model_to_compare_with(self):
        for home, host in enumerate("AB"):
            os.mkdir(host)
            for name, text in {"p.py": READS_A_TABLE, "table.py": TABLE, "t.txt": home}.items():
                pathlib.Path(host, name).write_text(str(text))
        for shared, first, second, named in (
            ("--vary policy=stay --plugin", "A/p.py", "B/p.py", "copies of a plug-in differ"),
            ("--vary policy=birthday --parameters", "p=0.2", "p=0.8", "different --parameters"),
            ("--vary policy=epsilon --epsilon", "0.1", "0.9", "--epsilon"),
            ("--vary tx-gain=40 --impose no --rho", "0.5", "0.6", "another model"),
        ):
            for status, errors in self.both(f"{shared} {first}", f"{shared} {second}"):
                self.assertEqual((status, named in errors), (1, True), errors)

    def test_a_host_that_is_alone_says_so(self):
        status, errors = self.ending(self.host("A", "--vary tx-gain=40,45 --wait 1"))
        self.assertEqual(status, 1)
        self.assertRegex(errors, "no other node was heard in 1 s.*same command to resume")


class OneHost(UsrpTest):
    def line(self, flags, more=""):
        return f"sweep {RADIO} {device('A', more)} {device('B')} {flags}"

    def test_points_take_turns_and_keep_their_trials(self):
        self.json(self.line("--vary policy=uniform,single --trials 6"))
        names = [log.stem[6:] for log in logs_of("sweep-logs")]
        self.assertEqual(names, ["uniform", "single", "single", "uniform"])
        before = contents("sweep-logs")
        more = "--vary policy=uniform,drseq,single,exp3 --trials 10"
        result = self.json(self.line(more), notes="resuming, with 12 of 30|skipped policy exp3")
        self.assertEqual((result["complete"], result["skipped"]), (True, 1))
        self.assertLessEqual(before.items(), contents("sweep-logs").items())
        self.assertEqual(sum(trials_in("sweep-logs")), 30)
        for row in rows_of("sweep.csv")[:3]:
            alone = self.simulated(f"{MODEL} --policy {row['policy']} --trials 10")
            self.assertEqual(float(row["mean_ttr"]), np.mean([ttr for ttr, _ in alone]))
        self.json("report sweep-logs --csv again.csv")
        self.assertEqual(rows_of("again.csv"), rows_of("sweep.csv"))

        # Trials at another gain are not the same trials, and a table that was edited is not ours.
        pathlib.Path("sweep.csv").write_text("edited")
        self.assert_refused(self.line(more), "sweep.csv exists")
        other = self.line("--vary policy=uniform --trials 2 --rx-gain 10 --overwrite")
        self.json(other, notes="have other settings")
        (row,) = rows_of("sweep.csv")
        self.assertEqual((row["trials"], row["rx_gain"]), ("2", "10.0"))

    def test_the_same_command_goes_on_after_ctrl_c_and_only_on_such_radios(self):
        line = self.line("--vary tx-gain=10 --trials 100")
        run, end = self.launch(line), time.monotonic() + support.PATIENCE
        while not any(log.stat().st_size for log in logs_of("sweep-logs")):
            self.assertLess(time.monotonic(), end)
            time.sleep(0.002)
        os.kill(run.pid, signal.SIGINT)
        self.assertIn("sweep.csv has the results", run.communicate(timeout=support.PATIENCE)[1])
        done = self.command(self.line("--vary tx-gain=10", "profile=b2xx"), 2, "resuming|stopped")
        self.assertIn("and not on virtual B210 and virtual X310", done.stderr)
        self.assertTrue(self.json(line, notes="resuming")["complete"])

    def test_a_report_is_of_the_sweep_that_was_last_asked_for(self):
        flags = "--trials 2 --vary tx-gain=30 --rho"
        for rho in (0.7, 0.3, 0.7):
            self.json(self.line(f"{flags} {rho}", "snr=0"), notes="resuming|other settings")
        self.json("report sweep-logs --csv again.csv", notes="left out")
        self.assertEqual(rows_of("again.csv"), rows_of("sweep.csv"))
        log = logs_of("sweep-logs")[0]
        self.assert_refused(f"report sweep-logs --csv {log} --overwrite", "folder needs")

    def test_a_class_with_no_file_is_known_by_its_code_and_its_data(self):
        scenario = rv.load_scenario(freq=2.4e9, hop="dsp", lead_slots=4, trials=2, level="usrp")
        notebook = types.ModuleType("notebook")
        self.enterContext(mock.patch.dict(sys.modules, notebook=notebook))
        self.enterContext(contextlib.redirect_stderr(io.StringIO()))
        for home, hop, channel in ((0, "HOME", 0), (1, "HOME", 1), (1, "HOME + 1", 2)):
            exec(f"HOME = {home}" + STAY.format(hop), vars(notebook))
            rv.run_sweep(scenario, {"policy": [notebook.Stay]}, args=[args("A"), args("B")])
            self.assertEqual(rv.read_log("sweep-logs")["channel"].tolist(), [channel] * 2)

    def test_a_plug_in_s_table_counts_however_it_is_read(self):
        """Here by a module that an earlier plug-in has already imported."""
        pathlib.Path("shared.py").write_text(READS_WITH_A_LIBRARY)
        plugin = "import shared" + STAY.format("shared.T.getint('hops', 'home')")
        pathlib.Path("first.py").write_text(plugin.replace("Stay", "First"))
        pathlib.Path("p.py").write_text(plugin)
        for home in (1, 2):
            pathlib.Path("t.ini").write_text(f"[hops]\nhome = {home}\n")
            line = self.line("--plugin first.py --plugin p.py --vary policy=stay --trials 2")
            self.json(line, notes="other settings")
            trials = rv.read_log(*logs_of("sweep-logs")[-2:])
            self.assertEqual(trials["channel"].tolist(), [home] * 2)

    def test_points_that_differ_in_their_trials_keep_their_own(self):
        for values in ("4,6", "2,4,6"):
            self.json(self.line(f"--vary trials={values}"), notes="resuming, with 10 of 12")
        self.assertEqual(sum(trials_in("sweep-logs")), 12)

    def test_a_point_at_which_the_receiver_clips_is_marked(self):
        radios = " ".join(device(serial, "profile=b2xx") for serial in "AB")
        line = f"sweep {RADIO} {radios} --vary tx-gain=40,85 --trials 4"
        self.command(line, notes="at tx_gain 85: the receiver clipped")
        self.command("report sweep-logs --csv again.csv")
        self.assertEqual(["clipped" in row["note"] for row in rows_of("again.csv")], [False, True])
        (mark,) = (k for k in rv.plot_sweep("again.csv").axes[0].lines if k.get_marker() == "x")
        self.assertEqual(list(mark.get_xdata()), [85])
        self.assertIn("clipped", self.command("report sweep-logs --segment 2", notes="clip").stderr)

    def test_a_point_with_no_link_is_left_and_marked(self):
        self.json(self.line("--vary tx-gain=30 --trials 2", "snr=0"))
        line = self.line("--vary tx-gain=0,30 --trials 2 --json", "snr=0")
        done = self.command(line, status=1, notes="resuming|tx_gain 0 is left|at tx_gain 0")
        self.assertIn("0 of 2", self.command("report sweep-logs --csv again.csv").stdout)
        self.assertEqual(rows_of("again.csv"), rows_of("sweep.csv"))
        self.assertFalse(json.loads(done.stdout)["complete"])
        deaf, heard = rows_of("sweep.csv")
        self.assertEqual((deaf["complete"], heard["complete"]), ("False", "True"))
        self.assertIn("heard", deaf["note"])
        self.assertIn("Points that lack trials: 1", texts_of(rv.plot_sweep("sweep.csv")))
        self.assertIn("with no SNR, not shown: 1", texts_of(rv.plot_sweep("sweep.csv", x="snr_db")))

    def test_a_device_that_fails_is_opened_again_three_times(self):
        line = self.line("--vary tx-gain=10 --trials 120", "stall_after=4")
        done = self.command(line, notes="no samples.*opening the device again")
        self.assertIn("(1 of 3)", done.stderr)
        expected = [ttr for ttr, _ in self.simulated(f"{MODEL} --trials 120")]
        self.assertEqual(rv.read_log("sweep-logs")["ttr"].tolist(), expected)
        line = self.line("--vary tx-gain=10,15 --csv other.csv", "fail_start=tx")
        errors = self.command(line, status=1, notes="opening the device again").stderr
        self.assertRegex(errors, r"(?s)\(3 of 3\).*Calibration Failure.*opened again 3 times")

    def test_python_runs_one_beside_another_level(self):
        scenario = rv.load_scenario(freq=2.4e9, hop="dsp", lead_slots=4, trials=4, duplex="half")
        axes = {"level": ["simulate", "usrp"], "rho": [0.9, 1]}
        table = rv.run_sweep(scenario, axes, args=[args("A"), args("B")], logs="kept")
        self.assertEqual(table["mean_ttr"][2:], table["mean_ttr"][:2])
        self.assertEqual([snr is None for snr in table["mean_snr_db"]], [True, True, False, False])
        self.assertEqual(len(logs_of("kept")), 4)

    def test_bad_campaigns_are_refused_before_anything_is_sent(self):
        for line, *mentions in (
            (self.line("--vary tx-gain=10,99"), "tx_gain: must be from 0 to 31.5", "at tx_gain 99"),
            (f"sweep {RADIO} --vary tx-gain=10", "--args: is required"),
            (self.line("--vary tx-gain=10 --x rho"), "--x: rho is not swept"),
            (self.line("--vary tx-gain=10", "absent=1"), "no device found"),
            ("sweep --vary rho=1 --args type=virtual", "--args: is for --level usrp"),
            ("sweep --vary rho=1 --x mean-snr-db", "only radios"),
        ):
            self.assert_refused(line, *mentions)
        self.assertEqual(list(self.directory.iterdir()), [])

    def test_logs_of_two_sweeps_are_not_mixed(self):
        for name in "ab":
            self.json(self.line(f"--vary tx-gain=10 --trials 2 --csv {name}.csv"))
        self.assert_refused("report a-logs b-logs", "are of two sweeps")
        self.assert_refused(f"report a-logs {self.json('simulate')['log']}", "is not from a sweep")
        log = logs_of("a-logs")[-1]
        os.remove("a-logs/sweep.json")
        log.write_text(log.read_text().replace('"names":["tx_gain"]', '"names":["other"]'))
        self.assert_refused("report a-logs", log.name, "damaged")


if __name__ == "__main__":
    support.main()
