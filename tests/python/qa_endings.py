# SPDX-License-Identifier: GPL-3.0-or-later
"""Work that is cut short ends at once, and says that it was."""

import json
import os
import pathlib
import pty
import signal
import subprocess
import sys
import time

from gnuradio import rendezvous as rv

import support

ENDLESS = "--policy uniform --r 0,0 --max-slots 1e11 --trials 5"
# Each would take hours, unless it is interrupted.
LONG_CALLS = """
import os, signal, threading
from gnuradio import rendezvous as rv
class Stay(rv.algorithm):
    shared_clock = True
    def hop(self, slot):
        return self.ANY
def interrupt():
    while not rv._bindings._current_progress()[0]:
        pass
    os.kill(os.getpid(), signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
crowd = {"policy": "uniform", "nodes": 50, "until": "all"}
for settings in ({"policy": "crseq"}, {"policy": Stay}, crowd):
    threading.Thread(target=interrupt).start()
    try:
        rv.run(rv.load_scenario(channels=500, effort=1000, **settings), "exact")
    except KeyboardInterrupt:
        print("stopped")
print(round(rv.run(rv.load_scenario(rho=1), "exact").mean(), 9))
"""


class Endings(support.TestCase):
    def interrupted(self, line, lines_in_log):
        log = pathlib.Path("run.jsonl")
        log.unlink(missing_ok=True)
        words = [support.COMMAND, *line.split(), "--log", str(log), "--json", "--check"]
        process = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.addCleanup(process.kill)
        while not log.exists() or log.read_bytes().count(b"\n") < lines_in_log:
            self.assertIsNone(process.poll())
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=support.PATIENCE)
        self.assertEqual(process.returncode, 1, errors)
        self.assert_standard_error(errors, notes="interrupted after|this will take")
        return json.loads(output)

    def test_a_run_that_is_stopped_fails_its_check(self):
        result = self.interrupted("loopback --trials 100000 --rho 1", 100)
        self.assertEqual((result["complete"], result["trials_asked"]), (False, 100000))
        self.assertEqual(result["verdict"], "agrees")

    def test_ctrl_c_ends_one_endless_trial(self):
        for flags in ("", "--nodes 1024", "--slot-offset 0.5"):
            self.assertEqual(self.interrupted(f"simulate {ENDLESS} {flags}", 1)["trials"], 0)

    def test_the_summary_does_not_wait_for_a_long_estimate(self):
        flags = "--policy crseq --channels 300 --effort 1000 --trials 1e9"
        result = self.interrupted(f"simulate {flags}", 2)
        self.assertIsNone(result["ettr"])
        self.assertIn("report", result["reason"])

    def test_every_report_of_a_cut_log_says_so(self):
        whole = self.json("simulate --trials 3000 --log whole.jsonl")
        self.assertEqual((whole["complete"], whole["trials_asked"]), (True, 3000))
        lines = pathlib.Path("whole.jsonl").read_text().splitlines(keepends=True)
        pathlib.Path("cut.jsonl").write_text("".join(lines[:75]))
        done = self.command("report cut.jsonl whole.jsonl --check --html page.html", status=1)
        figures = (rv.plot_log("cut.jsonl", panel=panel) for panel in ("survival", "cdf"))
        for text in (
            pathlib.Path("page.html").read_text(),
            *(str(figure.findobj(lambda part: hasattr(part, "get_text"))) for figure in figures),
        ):
            self.assertIn("ncomplete: 74 of 3,000 trials", text)
        self.assertIn("ended early, after 74 of 3,000 trials", done.stdout)
        self.assertEqual(pathlib.Path("page.html").read_text().count('"verdict agrees"'), 1)
        self.assertFalse(self.json("report cut.jsonl whole.jsonl")["complete"])
        with self.assertWarnsRegex(UserWarning, "cut.jsonl: the run ended early"):
            rv.read_log("cut.jsonl")
        pathlib.Path("both.jsonl").write_text("".join(lines[:75] + lines))
        found = rv.summarize_log("both.jsonl")
        self.assertEqual([segment.complete for segment in found], [False, True])

    def test_ctrl_c_ends_an_estimate_in_python(self):
        done = subprocess.run(
            [sys.executable, "-c", LONG_CALLS],
            capture_output=True,
            text=True,
            timeout=support.PATIENCE,
        )
        self.assertEqual((done.stdout, done.stderr), ("stopped\n" * 3 + "1.0\n", ""))

    def test_a_terminal_is_shown_what_takes_long(self):
        ours, theirs = pty.openpty()
        line = "ettr --policy crseq --channels 500 --effort 1000"
        with subprocess.Popen([support.COMMAND, *line.split()], stderr=theirs) as process:
            os.close(theirs)
            shown = b""
            while b"estimating the ETTR" not in shown:
                shown += os.read(ours, 1000)
            process.send_signal(signal.SIGINT)
        os.close(ours)
        self.assertEqual(process.returncode, -signal.SIGINT)

    def test_a_closed_stream_is_no_traceback(self):
        warns = "ettr --policy single --min-p 0.1"
        reader, broken = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, broken)
        for line, status, shown in (
            (f"{warns} >&-", 1, "cannot write to standard output"),
            (f"{warns} >/dev/full", 1, "No space left"),
            (f"{warns} >&{broken}", 1, "warning"),
            (f"ettr --help >&{broken}", 1, ""),
            (f"{warns} 2>&- <&-", 0, "ETTR"),
            (f"{warns} 2>&{broken}", 0, "ETTR"),
            (f"ettr --rho 2 2>&{broken}", 2, ""),
        ):
            done = subprocess.run(
                ["bash", "-c", f"{support.COMMAND} {line}"],
                capture_output=True,
                text=True,
                pass_fds=[broken],
            )
            self.assertEqual(done.returncode, status, (line, done.stderr))
            self.assertIn(shown, done.stdout + done.stderr)
            self.assertNotRegex(done.stdout + done.stderr, "Traceback|Exception")


if __name__ == "__main__":
    support.main()
