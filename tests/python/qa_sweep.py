# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps, locally and on a cluster."""

import csv
import json
import os
import pathlib
import signal
import subprocess
import sys

from distributed import Client, LocalCluster, WorkerPlugin

import support

SCENARIO = """
level: simulate
channels: 3
trials: 400
sweep:
  policy: [uniform, jump-stay]
  omega: {from: 0, to: 0.9, points: 3}
"""
FAILS_ON_FIVE = """
from gnuradio import rendezvous as rv
class Fussy(rv.algorithm):
    period = 60
    def hop(self, slot):
        import helper
        assert self.channels != 5, "not five"
        return slot * helper.STEP % self.channels
"""
SCHEDULER = """
import sys, threading
from distributed import LocalCluster
cluster = LocalCluster(
    n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address=None, silence_logs=50,
    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
)
print(cluster.scheduler_address, file=sys.stderr, flush=True)
threading.Event().wait()
"""


class DieOnSecondTask(WorkerPlugin):
    """Kills the first worker to start a second point, and no other."""

    def __init__(self, marker):
        self.marker, self.started = marker, 0

    def transition(self, key, start, finish, **_):
        self.started += finish == "executing"
        if self.started == 2:
            try:
                os.mkdir(self.marker)
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


class Sweep(support.TestCase):
    def sweep(self, text, flags="", name="s", notes=None):
        pathlib.Path(f"{name}.yaml").write_text(text)
        result = self.json(f"sweep --scenario {name}.yaml {flags}", notes)
        with open(result["csv"], newline="") as file:
            return list(csv.DictReader(file))

    def test_each_row_is_what_its_own_command_gives(self):
        rows = self.sweep(SCENARIO)
        self.assertEqual(
            [(row["policy"], row["omega"]) for row in rows],
            [(p, o) for p in ("uniform", "jump-stay") for o in ("0", "0.45", "0.9")],
        )
        for row in rows[2:4]:
            alone = self.json(
                f"simulate --channels 3 --trials 400 "
                f"--policy {row['policy']} --omega {row['omega']} --log /dev/null"
            )
            self.assertEqual(
                (row["mean_ttr"], row["ettr"]), (str(alone["mean_ttr"]), str(alone["ettr"] or ""))
            )
            factors = [alone["r_factor"], *(alone["r_factor_ci95"] or [None, None])]
            self.assertEqual(
                [row[f"r_factor{end}"] for end in ("", "_low", "_high")],
                [str(factor or "") for factor in factors],
            )
        self.assertEqual(
            {path.name for path in self.directory.iterdir()}, {"s.yaml", "s.csv", "s.png"}
        )
        self.assert_refused("sweep --scenario s.yaml", "s.csv", "--overwrite")

    def test_levels_lists_and_log_ranges_can_be_swept(self):
        rows = self.sweep(
            "duplex: half\ntrials: 60\nmodel: fast\nsweep:\n  level: [exact, simulate, loopback]\n"
            "  r: [[0.1, 1], [0.5, 1]]\n  channels: {from: 2, to: 4, points: 2, scale: log}\n"
        )
        exact, simulated, looped = rows[:4], rows[4:8], rows[8:]
        self.assertEqual(
            [row["ettr"] for row in exact] * 2, [row["ettr"] for row in simulated + looped]
        )
        self.assertEqual(
            [row["mean_ttr"] for row in simulated], [row["mean_ttr"] for row in looped]
        )

    def test_text_that_looks_like_a_formula_stays_text(self):
        pathlib.Path("=1+1$^$.txt").write_text("0 1\n")
        rows = self.sweep("sweep:\n  sequence-file: ['=1+1$^$.txt']\n  omega: [-0.1]\n")
        self.assertEqual((rows[0]["sequence_file"], rows[0]["omega"]), ("'=1+1$^$.txt", "-0.1"))

    def test_an_interrupted_sweep_resumes_without_repeating_or_losing_points(self):
        text = "level: simulate\ntrials: 300\nsweep:\n  sequence-file: [a, b, gate]\n"
        for name in ("a", "b"):
            pathlib.Path(name).write_text("0 1 2 3")
        # The third point waits to read a pipe, by which time the first two have run.
        for stop in (signal.SIGINT, signal.SIGKILL):
            killed = stop == signal.SIGKILL
            os.mkfifo("gate")
            pathlib.Path("s.yaml").write_text(text)
            process = subprocess.Popen(
                [support.COMMAND, *"sweep --scenario s.yaml --jobs 1 --overwrite".split()],
                stderr=subprocess.PIPE,
                text=True,
            )
            self.addCleanup(process.kill)
            with open("gate", "w"):
                journal = pathlib.Path("s.csv.progress")
                while len(journal.read_text().splitlines()) < 3:
                    self.assertIsNone(process.poll())
                process.send_signal(stop)
                errors = process.communicate(timeout=support.PATIENCE)[1]
            # Python's own helper process reports what a killed one leaves.
            tracker = r"resource_tracker|warnings\.warn\($"  # one warning, on one line or two
            self.assert_standard_error(errors, 1, notes=tracker if killed else None)
            # A marked value shows that the point is read back, and not run again.
            lines = journal.read_text().splitlines()
            index, row = json.loads(lines[1])
            journal.write_text(
                "\n".join(
                    [lines[0], json.dumps([index, {**row, "censored": 77}]), lines[2], '[2, {"cut']
                )
            )
            feeder = self.enterContext(subprocess.Popen("echo 0 1 2 3 > gate", shell=True))
            self.addCleanup(feeder.kill)
            rows = self.sweep(text, "--overwrite", notes="resuming, with 2 of 3")
            self.assertEqual(
                [row["censored"] for row in rows], ["77", rows[2]["censored"], rows[1]["censored"]]
            )
            self.assertEqual(len({row["mean_ttr"] for row in rows}), 1)
            os.remove("gate")

    def test_one_that_stops_writes_its_table_and_reuses_what_has_not_changed(self):
        pathlib.Path("helper.py").write_text("STEP = 1")
        pathlib.Path("p.py").write_text(FAILS_ON_FIVE)
        line = "sweep --plugin p.py --rho 1 --effort 0.01 --jobs 1 --vary policy=uniform,fussy"
        line += " --json --vary channels="
        done = self.command(line + "3,5", status=1, env=support.ENVIRONMENT)
        self.assertRegex(done.stderr, "not five.*after 3 of 4 points, and sweep.csv has")
        with open("sweep.csv") as file:
            rows = [(row["policy"], row["channels"], row["note"]) for row in csv.DictReader(file)]
        stopped = "the sweep stopped after 3 of 4 points"
        finished = [("uniform", "3"), ("uniform", "5"), ("fussy", "3")]
        self.assertEqual(rows, [(*point, stopped) for point in finished])

        self.command(line + "4,3,5", status=1, notes="with 3 of 6 points", env=support.ENVIRONMENT)
        pathlib.Path("helper.py").write_text("STEP = 0 # changed")
        done = self.command(line + "4,3", notes="with 2 of 4 points", env=support.ENVIRONMENT)
        self.assertEqual(json.loads(done.stdout)["resumed"], 2)
        with open("sweep.csv") as file:
            ettrs = [round(float(row["ettr"]), 9) for row in csv.DictReader(file)]
        self.assertEqual(ettrs, [4, 3, 1, 1])

    def test_it_says_that_a_cluster_has_no_worker_and_then_that_it_has_gone(self):
        pipes = {"stderr": subprocess.PIPE, "text": True}
        scheduler = self.enterContext(subprocess.Popen([sys.executable, "-c", SCHEDULER], **pipes))
        self.addCleanup(scheduler.kill)
        address = next(line for line in scheduler.stderr if line.startswith("tcp:")).strip()
        words = [support.COMMAND, "sweep", "--vary", "rho=0.5,1", "--scheduler", address]
        sweep = self.enterContext(subprocess.Popen(words, **pipes))
        self.addCleanup(sweep.kill)
        self.assertIn("waiting for a worker", sweep.stderr.readline())
        scheduler.kill()
        errors = sweep.communicate(timeout=support.PATIENCE)[1]
        self.assert_standard_error(errors, sweep.returncode)
        self.assertRegex(errors, f"scheduler at {address} has gone.*same command to resume")

    def test_a_journal_from_another_sweep_is_not_mixed_in(self):
        pathlib.Path("s.yaml").write_text(SCENARIO)
        pathlib.Path("s.csv.progress").write_text('"0123"\n[0, {}]\n')
        self.assert_refused("sweep --scenario s.yaml", "different sweep")

    def test_a_cluster_gives_the_same_table_even_if_a_worker_dies(self):
        expected = self.sweep(SCENARIO, name="local")
        cluster = self.enterContext(
            LocalCluster(
                n_workers=2,
                threads_per_worker=1,
                host="127.0.0.1",
                scheduler_port=0,
                dashboard_address=None,
                local_directory=str(self.directory),
                silence_logs=50,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            )
        )
        with Client(cluster) as client:
            register = getattr(client, "register_plugin", None) or client.register_worker_plugin
            register(DieOnSecondTask(str(self.directory / "died")))
        self.assertEqual(self.sweep(SCENARIO, f"--scheduler {cluster.scheduler_address}"), expected)
        self.assertTrue((self.directory / "died").exists())

    def test_bad_sweeps_are_refused_at_once(self):
        huge = "".join(
            f"  {name}: {{from: 1, to: 999, points: 999}}\n"
            for name in ("seed", "trials", "max-slots")
        )
        for text, mentions in [
            ("rho: 0.5\n", ["sweep"]),
            ("sweep:\n" + huge, ["limit"]),
            ("sweep:\n  omgea: [0]\n", ["line 2", "omega"]),
            ("sweep:\n  rho: 0.5\n", ["line 2", "list"]),
            ("sweep:\n  rho: [0.5, 2]\n", ["sweep: rho", "at rho 2"]),
            ("sweep:\n  epsilon: [9]\npolicy: epsilon\n", ["sweep: epsilon"]),
        ]:
            pathlib.Path("s.yaml").write_text(text)
            self.assert_refused("sweep --scenario s.yaml", *mentions)
        self.assertEqual([path.name for path in self.directory.iterdir()], ["s.yaml"])


if __name__ == "__main__":
    support.main()
