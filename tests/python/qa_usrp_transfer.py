# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands send and receive, each in its own process on a virtual USRP."""

import hashlib
import json
import os
import pathlib
import re
import shutil
import signal
import time

from gnuradio import gr
from gnuradio import rendezvous as rv

import support
from packet_support import as_pdu, packet
from usrp_support import UsrpTest, args, device

RADIO = f"--freq 2.4e9 --hop dsp {support.SHORT_LEAD}"
DATA = packet(0, 600_000)


class Transfer(UsrpTest):
    def setUp(self):
        super().setUp()
        pathlib.Path("in").write_bytes(DATA)

    def sender(self, flags=""):
        return self.launch(f"send in {RADIO} {device('A')} --wait 1e4 {flags}")

    def receiver(self, flags=""):
        return self.launch(f"receive --output out {RADIO} {device('B')} --wait 1e4 {flags}")

    def ending(self, end, status=0, notes=None):
        output, errors = end.communicate(timeout=support.PATIENCE)
        self.assert_standard_error(errors, status, notes)
        self.assertEqual(end.returncode, status, errors)
        return json.loads(output), errors

    def part(self, least):
        """Once it has so many bytes."""
        end = time.monotonic() + support.PATIENCE
        while not (found := [p for p in self.directory.glob("*.part") if p.stat().st_size > least]):
            self.assertLess(time.monotonic(), end)
            time.sleep(0.001)
        return found[0]

    def assert_whole(self, *ends, notes=None):
        results = [self.ending(end, 0, notes)[0] for end in ends]
        for result in results:
            expected = len(DATA), hashlib.sha256(DATA).hexdigest()
            self.assertEqual((result["bytes"], result["sha256"]), expected)
        self.assertTrue(pathlib.Path("out").read_bytes() == DATA)
        self.assertEqual(sorted(os.listdir()), ["in", "out"])
        return results

    def test_a_file_crosses_bad_channels_though_each_end_is_killed(self):
        bad = "--rho 0.8 --omega 0.9 --policy uniform"
        ends = [self.sender(bad), self.receiver(bad)]
        for k, again in enumerate((self.sender, self.receiver)):
            least = self.part(0).stat().st_size + 40_000
            self.part(least)
            ends[k].kill()
            self.assertFalse(os.path.exists("out"))
            ends[k] = again(bad)
        # An end that links just as its peer begins again gets no answer on that link.
        for result in self.assert_whole(*ends, notes="started again; going on|never answered"):
            self.assertGreater(result["resumed_from"], least)

    def test_ctrl_c_fails_both_ends_and_a_damaged_part_is_not_built_on(self):
        ends = self.sender(), self.receiver()
        part = self.part(10_000)
        os.kill(ends[0].pid, signal.SIGINT)
        (sent, said), (kept, told) = (self.ending(end, 1) for end in ends)
        self.assertRegex(said, "interrupted; the first .* of 600,000 bytes have reached")
        self.assertRegex(told, f"the peer has stopped.*; the first .* kept in {part.name}")
        self.assertTrue(part.read_bytes() == DATA[: kept["bytes"]])
        self.assertLessEqual(sent["bytes"], kept["bytes"])

        part.write_bytes(b"?" + part.read_bytes()[1:])
        for result in self.assert_whole(self.sender(), self.receiver()):
            self.assertEqual(result["resumed_from"], 0)
            self.assertAlmostEqual(8e-3 * len(DATA) / result["air_seconds"], 420, delta=25)

    def test_a_file_that_changes_as_it_is_sent_gets_no_name(self):
        ends = self.sender(), self.receiver()
        self.part(0)
        with open("in", "r+b") as file:
            file.seek(-1, os.SEEK_END)
            file.write(bytes([DATA[-1] ^ 1]))
        for end in ends:
            self.assertIn("another SHA-256", self.ending(end, 1)[1])
        self.assertEqual(os.listdir(), ["in"])

    def test_a_part_that_another_program_changes_gets_no_name(self):
        def replace(part):
            shutil.copy(part, "copy")
            os.replace("copy", part)

        for change in (replace, lambda part: os.truncate(part, 0)):
            ends = self.sender(), self.receiver()
            change(part := self.part(10_000))
            self.assertIn("another program", [self.ending(end, 1)[1] for end in ends][1])
            self.assertFalse(os.path.exists("out"))
            part.unlink(missing_ok=True)

    def test_the_rate_of_an_end_that_outlives_a_restart_is_of_all_its_bytes(self):
        receiver = self.launch(f"receive --output out {RADIO} {device('B')} --wait 1e4", output=())
        sender = self.sender()
        self.part(400_000)
        sender.kill()
        self.ending(self.sender(), notes="started again; going on|never answered")
        output = receiver.communicate(timeout=support.PATIENCE)[0]
        seconds, rate = map(float, re.search(r"(\S+) s; (\S+) kb/s", output).groups())
        self.assertAlmostEqual(rate * seconds / (8e-3 * len(DATA)), 1, delta=0.01)

    def test_a_third_node_s_packets_are_no_part_of_the_file(self):
        pathlib.Path("in").write_bytes(DATA[:5000])
        # With ids of one parity, both ends of this algorithm would wait or both would search.
        receiver = self.receiver("--policy wait-for-mommy")
        plan = rv.radio_settings(frequencies=[2.3985e9 + 1e6 * k for k in range(4)], hop="dsp")
        brief = rv.node_settings(lead_slots=4)
        third = rv.usrp_link(args("A").replace("=A", "=C"), plan, settings=brief)
        top = gr.top_block()
        top.msg_connect(support.Outbox([as_pdu(bytes(100))] * 5), "out", third, "send")
        links = self.listen(top, third, "link")
        self.start(top)
        links.wait_for(bool)
        for end in self.sender("--policy wait-for-mommy"), receiver:
            self.ending(end, notes="never answered")
        self.assertEqual(pathlib.Path("out").read_bytes(), DATA[:5000])

    def test_an_end_with_no_peer_says_so(self):
        two = [self.launch(f"send in {RADIO} {device(serial)} --wait 3") for serial in "AB"]
        for end in two:
            self.assertIn("no receiver was found in 3 s", self.ending(end, 1)[1])

    def test_bad_input_is_refused_before_anything_is_sent(self):
        radio = f"{RADIO} {device('A')}"
        for line, mention in (
            (f"send absent {radio}", "cannot read absent"),
            (f"send . {radio}", "not a regular file"),
            (f"send in {RADIO}", "--args: is required once"),
            (f"send in {radio} --trials 5", "send does not take --trials"),
            (f"send in {radio} --node-id 3 --peer-id 3", "--peer-id: is this node's own id"),
            (f"send /proc/version {radio}", "does not give its size"),
            (f"receive --output new/ {radio}", "needs the name of a file"),
            (f"receive --output= {radio}", "needs the name of a file"),
            (f"receive --output in {radio}", "in exists"),
            (f"receive --output no/out {radio}", "cannot write no/out"),
        ):
            self.assert_refused(line, mention)


if __name__ == "__main__":
    support.main()
