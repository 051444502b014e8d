# SPDX-License-Identifier: GPL-3.0-or-later
"""The log: interruptions, full disks, and reading it back."""

import json
import os
import resource
import select
import signal
import subprocess

import support

RUN = "loopback --policy uniform --trials 100 --log run.jsonl"


class Writing(support.TestCase):
    def start_endless_run(self):
        """Returns the process, its log as a pipe, and the first 30 lines from that."""
        os.mkfifo("pipe")
        process = self.enterContext(
            subprocess.Popen(
                [support.COMMAND, "loopback", "--trials", "1e9", "--log", "pipe", "--json"],
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
            )
        )
        self.addCleanup(process.kill)
        log = self.enterContext(open("pipe"))
        self.assertTrue(select.select([log], [], [], support.PATIENCE)[0])
        return process, log, [log.readline() for _ in range(30)]

    def test_ctrl_c_finishes_with_a_summary_of_every_trial_logged(self):
        process, log, lines = self.start_endless_run()
        process.send_signal(signal.SIGINT)
        lines += log.readlines()
        output, errors = process.communicate(timeout=support.PATIENCE)
        self.assertEqual(process.returncode, 0, errors)
        self.assertIn("interrupted", errors)
        self.assert_standard_error(errors, notes="interrupted after|this will take")
        self.assertEqual(json.loads(output)["trials"], len(lines) - 1)

    def test_kill_9_leaves_whole_lines_with_no_gap(self):
        process, log, lines = self.start_endless_run()
        process.kill()
        lines += log.readlines()
        self.assert_standard_error(process.communicate()[1], notes="this will take")
        self.assertEqual(
            [json.loads(line)["trial"] for line in lines[1:]], list(range(len(lines) - 1))
        )
        (self.directory / "copy.jsonl").write_text("".join(lines))
        self.assertEqual(self.json("report copy.jsonl")["trials"], len(lines) - 1)

    def test_an_existing_log_is_replaced_only_on_request(self):
        log = self.directory / "run.jsonl"
        log.write_text("precious\n" * 10000)
        self.assert_refused(RUN, "run.jsonl", "--overwrite")
        self.assert_refused(RUN + " --overwrite --rho 2", "--rho")
        self.assertEqual(log.read_text(), "precious\n" * 10000)
        self.command(RUN + " --overwrite")
        self.assertEqual(len(support.read_lines(log)), 101)

    def test_a_full_disk_stops_the_run_with_an_error(self):
        done = self.command("loopback --trials 1e9 --log /dev/full", 1, "this will take")
        self.assertEqual(done.stdout, "")
        self.assertEqual(done.stderr.count("/dev/full: No space left on device"), 1)

    def test_a_disk_that_fills_midway_leaves_a_log_that_reports(self):
        # The limit leaves room for GNU Radio's buffers, which count as files.
        process = self.enterContext(
            subprocess.Popen(
                [support.COMMAND, *RUN.replace("100", "1e9").split()],
                stderr=subprocess.PIPE,
                text=True,
            )
        )
        self.addCleanup(process.kill)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (200_000, 200_000))
        _, errors = process.communicate(timeout=support.PATIENCE)
        self.assertEqual(process.returncode, 1)
        self.assertIn("cannot write run.jsonl", errors)
        self.assert_standard_error(errors, 1, notes="this will take")
        self.assertGreater(self.json("report run.jsonl", "cut short")["trials"], 2000)


class Reading(support.TestCase):
    def setUp(self):
        super().setUp()
        self.text = self.command(RUN).stdout
        self.log = self.directory / "run.jsonl"
        self.lines = self.log.read_text().splitlines(keepends=True)

    def test_report_repeats_the_summary(self):
        self.assertEqual(self.command("report run.jsonl").stdout, self.text)
        self.assertEqual(self.json(RUN + " --overwrite"), self.json("report run.jsonl"))

    def test_a_cut_last_line_is_left_out_with_a_note(self):
        self.log.write_text("".join(self.lines)[:-9])
        done = self.command("report run.jsonl --json", notes="cut short")
        self.assertEqual(json.loads(done.stdout)["trials"], 99)
        self.assertIn("cut short", done.stderr)
        self.log.write_text(self.lines[0])
        self.assertEqual(self.json("report run.jsonl")["verdict"], "inconclusive")

    def test_a_log_that_passed_through_windows_reads_the_same(self):
        self.log.write_bytes("".join(self.lines).replace("\n", "\r\n").encode("utf-8-sig"))
        self.assertEqual(self.command("report run.jsonl").stdout, self.text)

    def test_damage_is_refused_with_its_line(self):
        header, first, second = self.lines[:3]
        for text, mentions in [
            (header + "{oops\n" + second, ["line 2"]),
            (header + first + first, ["line 3", "repeated"]),
            (header + '{"trial":0,"ttr":-1,"censored":false}\n', ["line 2", "ttr"]),
            (header.replace('"format_version":1', '"format_version":99'), ["line 1", "upgrade"]),
            (first, ["line 1", "not the settings line"]),
            ("[" * 100000 + "\n", ["line 1"]),
            ("", ["empty"]),
        ]:
            self.log.write_text(text)
            self.assert_refused("report run.jsonl", *mentions)


if __name__ == "__main__":
    support.main()
