# SPDX-License-Identifier: GPL-3.0-or-later
"""The first run works on every family, and a plan that cannot is refused with a way out."""

import json
import re

import numpy as np
from gnuradio.rendezvous._usrp.limits import usb_frames_that_fit

import support
from support import SHORT_LEAD
from usrp_support import FAMILIES, SKEWED, UsrpTest, args, device, pair

CLEAN = "--rho 1 --r 1,1 --policy uniform"
MODES = {
    "b2xx": ("baseband", "dsp"),
    "n2x0": ("baseband", "dsp", "lo"),
    "x3x0": ("baseband", "dsp", "lo"),
    "n310": ("baseband", "dsp"),
    "n320": ("baseband", "dsp", "lo"),
    "e320": ("baseband", "dsp"),
    "x410": ("baseband",),
}


class Families(UsrpTest):
    def test_default_flags_give_the_predicted_trials(self):
        cut_off = self.json("usrp --freq 2.4e9 --dry-run")["max_slots"]
        expected = self.simulated(f"{CLEAN} --trials 8 --max-slots {cut_off}")
        for family in FAMILIES:
            with self.subTest(family):
                self.assert_predicted(f"{pair('profile=' + family)} --trials 8", expected)

    def test_each_hop_mode_gives_the_predicted_trials(self):
        flags = f"{SKEWED} --trials 12 --max-slots 12"
        expected = self.simulated(flags)
        for family, modes in MODES.items():
            for hop in modes[1:]:
                with self.subTest(family=family, hop=hop):
                    line = f"{pair('profile=' + family)} --hop {hop} {flags}"
                    self.assert_predicted(line, expected)

    def test_two_families_meet(self):
        for first, second, channels, hop in [
            ("b2xx", "x410", 2, "baseband"),
            ("n310", "e320", 7, "baseband"),
            ("n320", "n2x0", 13, "baseband"),
            ("e320", "n310", 16, "dsp"),
            ("n320", "x3x0", 5, "lo"),
        ]:
            with self.subTest(first=first, second=second):
                flags = f"--channels {channels} --trials 10 --max-slots 30 {SHORT_LEAD}"
                self.assert_predicted(
                    f"{pair('profile=' + first, 'profile=' + second)} --hop {hop} {flags}",
                    self.simulated(f"{CLEAN} {flags}"),
                )

    def test_sixteen_channels_are_equally_strong(self):
        # The CIC filter alone would cost the outer ones 2 dB each way, or 8 at an odd divisor.
        for first, second, flags, spread in [
            ("x3x0", "n310", "", 1),
            ("n2x0", "n320", "", 1),
            ("b2xx", "x410", "", 1),
            ("e320", "e320", "", 1),
            ("n2x0", "n2x0", "--decimation 20", 2),
        ]:
            line = f"{pair('profile=' + first, 'profile=' + second)} --channels 16 {flags}"
            for radio in self.json(f"{line} --self-test")["radios"]:
                for level in ("leakage_dbfs", "peer_snr_db"):
                    with self.subTest(radio["motherboard"], level=level, flags=flags):
                        levels = [channel[level] for channel in radio["channels"]]
                        self.assertLess(np.ptp(levels), spread, levels)

    def test_a_given_clock_and_an_awkward_rate_are_resampled(self):
        for more, flags in [
            ("profile=n320,master_clock_rate=200e6", ""),
            ("profile=b2xx,master_clock_rate=30.72e6", ""),
            ("profile=x3x0", "--sample-rate 1.1e6"),
            ("profile=n2x0", "--sample-rate 1.5e5 --hop dsp --freq 4e8"),
        ]:
            with self.subTest(more):
                result = self.assert_predicted(
                    f"{pair(more)} {SKEWED} --trials 10 --max-slots 12 {flags}",
                    self.simulated(f"{SKEWED} --trials 10 --max-slots 12"),
                )
                if given := re.search("master_clock_rate=(.*)", more):
                    radio = support.read_lines(result["log"])[0]["radios"][0]
                    self.assertEqual(radio["clock_rate"], float(given[1]))


class SettingUp(UsrpTest):
    def described(self, line):
        log = self.json(f"{line} --trials 1 --max-slots 2")["log"]
        return [json.loads(radio["device"]) for radio in support.read_lines(log)[0]["radios"]]

    def test_antennas_go_by_either_name(self):
        line = f"{pair('profile=x410', 'profile=b2xx')} --rx-antenna rx1 --tx-antenna TX/RX"
        self.assertEqual(
            [(radio["rx"]["antenna"], radio["tx"]["antenna"]) for radio in self.described(line)],
            [("RX1", "TX/RX0"), ("RX2", "TX/RX")],
        )

    def test_only_usb_buffers_are_enlarged_and_a_given_size_stands(self):
        usb, other = self.described(pair("profile=b2xx,num_send_frames=40", "profile=n2x0"))
        self.assertEqual(
            re.findall(r"(recv|send)_frames=(\d+)", usb["args"]), [("send", "40"), ("recv", "512")]
        )
        self.assertNotIn("frames", other["args"])

    def test_a_fourth_b2xx_gets_fewer_frames_and_a_closed_one_frees_its_own(self):
        program = f"""if True:
            from gnuradio.rendezvous._usrp.device import Device
            def opened(serial):
                device = Device({args("A", "profile=b2xx")!r}.replace("=A,", f"={{serial}},"))
                print(device.description["args"].partition("num_recv_frames=")[2], file=sizes)
                return device
            with open("sizes", "w") as sizes:
                radios = [opened(serial) for serial in "ABCD"]
                del radios[0]
                opened("E")"""
        done = support.warm.run(program, "")
        full, fewer = "512,num_send_frames=128", "128,num_send_frames=32"
        sizes, notes = (self.directory / "sizes").read_text(), done.stdout + done.stderr
        self.assertEqual(sizes.split(), [full, full, full, fewer, full], notes)
        self.assertRegex(notes, r"\A.*serial=D.* 128 receive frames.*usbfs_memory_mb\n\Z")

    def test_frames_that_cannot_fit_are_refused_with_the_limit_s_name(self):
        for more in ("num_recv_frames=2000", "usbfs_memory_mb=0.1"):
            self.assert_refused(pair(f"profile=b2xx,{more}"), "args: ", "/usbfs_memory_mb")
        unlimited = pair("profile=b2xx,num_recv_frames=2000,usbfs_memory_mb=0")
        self.assertIn("num_recv_frames=2000", self.described(unlimited)[1]["args"])

    def test_the_radios_that_are_plugged_in_share_usb_memory_with_room_to_send(self):
        def write(path, text):
            (self.directory / path).parent.mkdir(parents=True, exist_ok=True)
            (self.directory / path).write_text(f"{text}\n")

        def plug_in(ids):
            for name, text in zip(("idVendor", "idProduct"), ids.split(":")):
                write(f"bus/usb/devices/{ids}/{name}", text)
            return usb_frames_that_fit(self.directory)

        self.assertEqual(usb_frames_that_fit(self.directory), 512)
        write("module/usbcore/parameters/usbfs_memory_mb", 16)
        write("bus/usb/devices/1-1:1.0/bInterfaceClass", "ff")
        plugged = ["2500:0020", "2500:0021", "1d6b:0003", "3923:7814", "2500:0022"]
        self.assertEqual(list(map(plug_in, plugged)), [512, 512, 512, 448, 336])
        for megabytes in (0, 128):
            write("module/usbcore/parameters/usbfs_memory_mb", megabytes)
            self.assertEqual(usb_frames_that_fit(self.directory), 512)

    def test_nothing_is_sent_before_the_reference_has_locked(self):
        # A device that is adrift hears nothing, so its delay would not be its own measure.
        result = self.json(f"{pair('profile=e320')} --clock-source external --trials 2")
        self.assertEqual([radio["latency_source"] for radio in result["radios"]], ["leakage"] * 2)

    def test_a_reference_that_never_locks_is_an_error(self):
        done = self.command(f"{pair('', 'no_lock=1')} --clock-source gpsdo", status=1)
        self.assertIn("did not lock to its gpsdo reference", done.stderr)
        self.assertEqual(list(self.directory.iterdir()), [])

    def test_a_device_with_no_burst_reports_gets_a_warning(self):
        line = f"{pair('', 'no_reports=1')} --trials 100 --max-slots 40"
        self.assertEqual(self.command(line, notes="no burst reports").stderr.count("\n"), 1)


class Refusals(UsrpTest):
    def test_a_link_that_is_too_slow_is_named_and_the_ways_out_work(self):
        for family, slow, fast, channels, names in [
            ("b2xx", "usb2", "usb3", 12, ("USB 2", "USB 3")),
            ("x3x0", "1g", "10g", 32, ("over gigabit", "10 gigabit")),
            ("n310", "1g", "10g", 24, ("over gigabit", "10 gigabit")),
        ]:
            line = f"usrp {device('A', 'profile=' + family)},link={{}} --freq 1e9 --wait 0"
            done = self.command(
                f"{line.format(slow)} --channels {channels}", 2, notes="MULTI_USRP|This can cause"
            )
            for name in names:
                self.assertIn(name, done.stderr.splitlines()[-1])
            fewer = re.search(r"use (\d+) channels", done.stderr)[1]
            for link, count in ((slow, fewer), (fast, channels)):
                retry = self.command(f"{line.format(link)} --channels {count}", status=1)
                self.assertIn("no other node was heard in 0 s; check the cabling", retry.stderr)

    def test_each_remedy_works_on_that_device_and_is_not_the_mode_in_use(self):
        for family, more, flags, expected in [
            ("b2xx", "", "--hop lo", {"baseband", "dsp"}),
            ("x410", "", "--hop dsp", {"baseband"}),
            ("n310", "", "--hop lo --channels 120", set()),
            ("n2x0", "", "--channels 24", {"20", "dsp", "lo"}),
            ("n2x0", "", "--channels 50 --hop dsp", {"40", "lo"}),
            ("n2x0", "", "--decimation 50", {"decimation", "dsp", "lo"}),
            ("b2xx", "", "--channels 70 --hop dsp", {"48"}),
            ("e320", ",master_clock_rate=16e6", "--channels 16", {"master_clock_rate", "12"}),
            ("x3x0", "", "--channels 400", {"160", "lo"}),
        ]:
            with self.subTest(family=family, flags=flags):
                line = f"usrp {device('A', 'profile=' + family)}{{}} --freq 1e9 {flags} --wait 0"
                remedies = self.command(line.format(more), status=2).stderr.split("; ")[1]
                named = r"hop (?:in|by) (\w+)|use (\d+) channels|leave (?:the )?(\w+)"
                found = {"".join(groups) for groups in re.findall(named, remedies)}
                self.assertEqual(found, expected, remedies)
                for remedy in found:
                    if remedy == "master_clock_rate":
                        retry = line.format("")
                    elif remedy.isdigit():
                        retry = f"{line.format(more)} --channels {remedy}"
                    else:
                        hop = "" if remedy == "decimation" else f"--hop {remedy}"
                        retry = f"{line.format(more)} --decimation 0 {hop}"
                    # The device takes the plan and runs. It has no peer.
                    self.assertIn("no other node", self.command(retry, status=1).stderr)


if __name__ == "__main__":
    support.main()
