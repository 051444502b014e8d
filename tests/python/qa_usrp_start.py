# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio starts, fails and stops cleanly, however often."""

import json
import os
import pathlib
import resource
import sys
import textwrap
import time

from gnuradio import rendezvous as rv
from gnuradio.rendezvous._usrp.virtual import findable

import support
from usrp_support import FAILED_STARTS, FAMILIES, SKEWED, UsrpTest, args, device, pair

PRELUDE = """
import ctypes, gc, json, os, sys
from gnuradio import gr, rendezvous as rv, uhd
ARGS = sys.argv[1:]
PLAN = rv.radio_settings(frequencies=[1e9, 1.001e9], hop="dsp")
def wired(flowgraph, lead=15):
    logger = rv.ttr_logger(os.devnull)
    settings = rv.node_settings(sync="air", trials=2, max_slots=9, lead_slots=lead)
    radios = [rv.usrp_radio(text, PLAN) for text in ARGS]
    for node_id, radio in enumerate(radios, 1):
        node = rv.node(rv.policy.uniform(2), settings.replace(node_id=node_id))
        flowgraph.connect(node, radio, node)
        flowgraph.msg_connect(node, "plan", radio, "plan")
        flowgraph.msg_connect(radio, "status", node, "status")
        for block in (node, radio):
            flowgraph.msg_connect(block, "events", logger, "events")
    return radios, logger
"""


class InPython(UsrpTest):
    def launch_python(self, program, *devices):
        return self.spawn(sys.executable, "-c", PRELUDE + textwrap.dedent(program), *devices)

    def output(self, process):
        printed, errors = process.communicate(timeout=2 * support.PATIENCE)
        self.assertEqual((process.returncode, errors), (0, ""), printed)
        return printed

    def python(self, program, *devices):
        return self.output(self.launch_python(program, *devices))


class Failing(InPython):
    def test_the_command_gives_the_device_s_message_and_leaves_the_log_alone(self):
        log = pathlib.Path("old.jsonl")
        log.write_text("an earlier run")
        for failure, message in FAILED_STARTS.items():
            lines = [
                f"{pair('', failure)} --log {log} --overwrite",
                f"{pair('profile=b2xx,' + failure)} --channels 16 --self-test",
            ]
            if "tx" not in failure:
                lines.append(f"survey {device('A', failure)} --freq 1e9")
            for line in lines:
                with self.subTest(line):
                    self.assertIn(message, self.command(line, status=1).stderr)
        self.assertEqual((os.listdir(), log.read_text()), ([log.name], "an earlier run"))

    def test_python_gets_an_exception_that_does_not_keep_the_devices(self):
        program = """
            kept = []
            for failure in ARGS[2:]:
                devices = [ARGS[0], ARGS[1] + "," + failure]
                for call in (
                    lambda: rv.run(rv.load_scenario(freq=1e9), "usrp", args=devices),
                    lambda: rv.self_test(freq=1e9, args=devices),
                ):
                    try:
                        call()
                    except RuntimeError as error:
                        kept.append(error)
            print(rv.run(rv.load_scenario(freq=1e9, trials=2), "usrp", args=ARGS[:2]).trials)
            print(*kept, sep="\\n")
        """
        trials, *errors = self.python(program, args("A"), args("B"), *FAILED_STARTS).splitlines()
        self.assertEqual(trials, "2")
        self.assertEqual(
            [error.rpartition(": ")[2] for error in errors],
            [message for message in FAILED_STARTS.values() for _ in range(2)],
        )

    def test_a_device_that_is_not_found_leads_to_the_guide(self):
        heading = "From the box to the self-test"
        self.assert_refused(f"usrp {device('A', 'absent=1')} --freq 1e9", "firmware", heading)
        self.assertIn(f"## {heading}", (support.SOURCE / "docs/guides/two-usrps.md").read_text())

    def test_a_recording_that_is_cut_short_can_be_replayed(self):
        line = f"{pair()} --hop dsp --trials 1e6 --no-log --record"

        def record(name):
            run, data = self.launch(f"{line} {name}"), pathlib.Path(f"{name}-1.sigmf-data")
            end = time.monotonic() + support.PATIENCE
            while not data.exists() or data.stat().st_size < 2e7:
                self.assertLess(time.monotonic(), end)
                time.sleep(0.01)
            return run

        # The virtual air is a file too, so the limit comes only once that has been made.
        full = record("full")
        resource.prlimit(full.pid, resource.RLIMIT_FSIZE, (30_000_003, 30_000_003))
        errors = full.communicate(timeout=support.PATIENCE)[1]
        self.assert_standard_error(errors, full.returncode, "recorded")
        self.assertEqual(full.returncode, 1)
        self.assertRegex(errors, r"cannot write full-.\.sigmf-data: File too large")
        killed = record("killed")
        killed.kill()
        for name, notes in (("full-1", None), ("killed-1", "cut short")):
            beacons = self.json(f"usrp --replay {name}", notes)["beacons"]
            self.assertGreater(sum(beacon["node_id"] == 2 for beacon in beacons), 100)

    def test_a_failed_start_leaves_an_older_recording_and_makes_no_new_one(self):
        old = pathlib.Path("old-1.sigmf-data")
        old.write_text("samples")
        for name in ("old", "new"):
            self.command(f"{pair('', 'fail_start=rx')} --record {name} --overwrite", status=1)
        self.assertEqual((os.listdir(), old.read_text()), ([old.name], "samples"))

    def test_a_radio_may_follow_one_that_is_kept_but_not_one_that_runs(self):
        program = """
            first, second = gr.top_block(), gr.top_block()
            loggers = [wired(first)[1]]
            first.run()
            ARGS = [text + ",snr=25" for text in ARGS]
            loggers.append(wired(second)[1])
            second.run()
            print(*(logger.trials() for logger in loggers))
            ARGS, waiting = ARGS[:1], gr.top_block()
            wired(waiting)
            waiting.start()
            try:
                rv.self_test(args=ARGS, freq=1e9)
            except RuntimeError as error:
                print(error)
            waiting.stop()
            waiting.wait()
            (radio,) = rv.self_test(args=ARGS, freq=1e9)["radios"]
            print(radio["burst_reports"] / (radio["seconds"] / 3.4e-3) > 0.75)
        """
        for family in ("x3x0", "b2xx"):
            printed = self.python(program, *(args(s, f"profile={family}") for s in "AB"))
            self.assertRegex(printed, "^2 2\nthe .* is in use by a flowgraph that is running\nTrue")


class Releasing(InPython):
    def test_runs_on_each_family_leave_nothing_behind(self):
        program = """
            class Heap(ctypes.Structure):
                _fields_ = [("counts", ctypes.c_size_t * 10)]
            mallinfo = ctypes.CDLL(None).mallinfo2
            mallinfo.restype = Heap
            def held():
                gc.collect()
                counts = mallinfo().counts
                maps = open("/proc/self/maps").readlines()
                return {
                    "heap": counts[4] + counts[7],
                    "files": len(os.listdir("/proc/self/fd")),
                    "buffers": sum(" rw-s " in line for line in maps),
                    # One that has been joined may still be listed for a moment.
                    "threads": min(len(os.listdir("/proc/self/task")) for _ in range(200)),
                }
            scenario = rv.load_scenario(freq=1e9, channels=2, trials=1, log=os.devnull)
            after = []
            for run in range(int(ARGS.pop())):
                summary = rv.run(scenario, "usrp", args=ARGS)
                assert (summary.trials, summary.faulty) == (1, 0)
                after.append(held())
            print(json.dumps(after))
        """
        # They spend their time waiting for gr-uhd's threads, so they run side by side.
        children = {
            family: self.launch_python(
                program,
                *(args(s, f"profile={family},air={family}{os.getpid()}") for s in "AB"),
                "12" if family == "b2xx" else "5",
            )
            for family in FAMILIES
        }
        for family, child in children.items():
            with self.subTest(family):
                after = json.loads(self.output(child))
                # One radio's heap is some megabytes. GNU Radio keeps every block's name.
                growth = after[-1].pop("heap") - after[2].pop("heap")
                self.assertLess(growth / (len(after) - 3), 58e3)
                self.assertEqual(after[-1], after[2])

    def test_a_radio_may_be_built_before_the_last_is_dropped(self):
        program = """
            for _ in range(3):
                flowgraph = gr.top_block()
                radios, logger = wired(flowgraph)
                flowgraph.run()
                print(logger.trials())
        """
        self.assertEqual(self.python(program, args("A"), args("B")), "2\n2\n2\n")

    def test_reports_that_come_after_the_flowgraph_has_gone_do_no_harm(self):
        program = """
            flowgraph, PLAN = gr.top_block(), PLAN.replace(hop="baseband")
            radios, logger = wired(flowgraph, lead=100)
            sinks = [radio.sink for radio in radios]
            flowgraph.run()
            del flowgraph, radios, logger
            gc.collect()
            held_until = sinks[0].get_time_now().get_real_secs() + 1
            while sinks[0].get_time_now().get_real_secs() < held_until:
                pass
        """
        self.python(program, args("A"), args("B"))


class Starting(UsrpTest):
    def test_a_slow_start_loses_no_test_burst_and_no_trial(self):
        for more in ("slow_start=0.15", "slow_start=0.6,profile=b2xx"):
            with self.subTest(more):
                result = rv.self_test(args=args("A", more), freq=2.4e9)
                self.assertEqual(result["problems"], [])
                self.assertEqual(result["radios"][0]["latency_source"], "leakage")
        flags = f"{SKEWED} --trials 10 --max-slots 12"
        # Until a node sends, the virtual clock runs in real time, and a busy host may overflow.
        line, overflow = f"{pair('slow_start=0.3', '')} {flags}", "1 overflows occurred"
        self.assert_predicted(line, self.simulated(flags), notes=overflow)

    def test_a_serial_is_given_to_uhd_as_a_name_which_need_not_be_hexadecimal(self):
        self.assertEqual(findable("type=virtual, serial=J"), "type=virtual,name=J")
        line = pair().replace("serial=A", "serial=left").replace("serial=B", "serial=right")
        self.assertEqual(self.json(f"{line} --trials 2")["trials"], 2)


if __name__ == "__main__":
    support.main()
