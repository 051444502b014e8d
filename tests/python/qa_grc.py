# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles each block and example with Companion's compiler, and runs them."""

import builtins
import keyword
import os
import re
import subprocess
import sys
import tempfile
import textwrap

import numpy as np
import yaml
from gnuradio import gr
from gnuradio import rendezvous as rv

import support
from usrp_support import FAILED_STARTS
from warm import Warm

# Companion keeps a cache of its blocks there.
HOME = tempfile.TemporaryDirectory()
# Each driver runs in the event loop of the example's own main(), and starts `top` itself. The
# stock Qt sinks can crash at exit if the application and window are torn down in another order.
QT_DRIVER = """
import importlib, sys
from PyQt5 import Qt
name = sys.argv.pop(1)
module = importlib.import_module(name)
def run_until(condition):
    while not condition():
        Qt.QApplication.processEvents(Qt.QEventLoop.WaitForMoreEvents)
def drive(top):
    ticks = Qt.QTimer()
    ticks.start(20)
{}
    top.close()
    Qt.QApplication.quit()
class Driven(getattr(module, name)):
    def start(self):
        self.start = super().start
        Qt.QTimer.singleShot(0, lambda: drive(self))
module.main(Driven)
"""
DASHBOARD = """
title = lambda: top.view.widget.figure.axes[1].get_title("left")
top.set_speed(1000)
top.start()
run_until(lambda: "agrees" in title())
top.set_rho(1.0)
run_until(lambda: "ETTR 1.33" in title())
print(*(text.get_text() for text in top.view.widget.figure.axes[0].get_legend().get_texts()))
"""
DISCOVERY = """
top.start()
run_until(lambda: top.view.widget.figure.axes[0].get_title() == "5 nodes, 10 edges")
"""
CROWD = """
top.set_speed(1000)
top.start()
title = top.view.widget.figure.axes[0].get_title
run_until(lambda: top.ttr_log.trials() > 0 and "of 7 edges" in title())
"""
WATERFALL = """
top.start()
run_until(lambda: top.ttr_log.trials() > 0)
print("samples", top.band.nitems_read(0))
"""
DATA = """
import support
sent, received = support.Inbox(), support.Inbox()
top.msg_connect(top.packets, "pdus", sent, "in")
top.msg_connect(top.link_b, "received", received, "in")
top.start()
channels = []
for jams in range(3):
    run_until(lambda: top.channel not in [-1, *channels[-1:]])
    count = len(received.messages)
    run_until(lambda: len(received.messages) >= count + 12)
    channels.append(top.channel)
    packets = received.messages[count + 2:count + 12]
    assert all(bytes(sent.messages[meta["number"]][1]) == bytes(data) for meta, data in packets)
    print("packets", *(meta["number"] for meta, _ in packets))
    top.jam.click()
print("channels", *channels, top.last_packet)
"""
# Each host has a network namespace of its own, with nothing in it but the link.
IP_HOST = """
import socket, subprocess, sys
import ip_link
own, peer, args = sys.argv[1:]
top = ip_link.ip_link(args)
subprocess.run(["ip", "address", "add", own + "/24", "dev", "rv0"], check=True)
subprocess.run(["ip", "link", "set", "rv0", "up"], check=True)
with socket.socket(type=socket.SOCK_DGRAM) as udp:
    udp.bind((own, 4000))
    top.start()
    udp.sendto(own.encode() * 300, (peer, 4000))
    print("intact", udp.recv(4000) == peer.encode() * 300, flush=True)
sys.stdin.read()
top.stop()
top.wait()
"""
# grcc is stopped once it has read the blocks, and each compilation goes on from there.
START_COMPANION = """
import contextlib, os, sys
from gnuradio.grc import compiler
def keep(real=compiler.Platform, **arguments):
    global platform
    platform = real(**arguments)
    # The last definition of a block wins, and an installed copy must not be the one tested.
    platform.build_library([*platform.config.block_paths, os.environ["OUR_BLOCKS"]])
    raise StopIteration
compiler.Platform = keep
with contextlib.suppress(StopIteration):
    compiler.main(compiler.argument_parser().parse_args(["none.grc"]))
compiler.Platform, platform.build_library = lambda **_: platform, lambda: None
import gnuradio.rendezvous
"""
GRCC = "sys.exit(compiler.main())"
CANVAS = """
flowgraph = platform.make_flow_graph(sys.argv[0])
flowgraph.rewrite()
for block, parameter in (name.split(".") for name in sys.argv[1:]):
    print(flowgraph.get_block(block).params[parameter].get_evaluated())
"""
PORTS = """
flowgraph = platform.make_flow_graph(sys.argv[0])
flowgraph.rewrite()
print(*(port.name for port in flowgraph.get_block("node_b").active_ports()))
"""
companion = Warm(
    START_COMPANION, support.PATIENCE, OUR_BLOCKS=str(support.SOURCE / "grc"), HOME=HOME.name
)


class Companion(support.TestCase):
    def grcc(self, path):
        return companion.run(GRCC, "grcc", "-o", ".", path)

    def run_compiled(self, path):
        done = self.grcc(path)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        done = support.run_script("headless_loopback.py")
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def compile(self, example):
        done = self.grcc(support.SOURCE / "examples" / f"{example}.grc")
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return [sys.executable, f"{example}.py"]

    def run_qt(self, example, driver, *flags):
        self.compile(example)
        script = QT_DRIVER.format(textwrap.indent(driver, "    "))
        done = subprocess.run(
            [sys.executable, "-c", script, example, *flags],
            env={**support.ENVIRONMENT, "QT_QPA_PLATFORM": "offscreen"},
            capture_output=True,
            text=True,
            timeout=support.PATIENCE,
        )
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertNotIn("Traceback", done.stdout + done.stderr)
        return done.stdout

    def logs(self):
        return sorted(self.directory.glob("*.jsonl"))

    def edited(self, example, **changes):
        """The example with some parameters of some blocks changed."""
        flowgraph = yaml.safe_load((support.SOURCE / "examples" / f"{example}.grc").read_text())
        for block in flowgraph["blocks"]:
            block["parameters"].update(changes.get(block["name"], {}))
        (self.directory / "edited.grc").write_text(yaml.safe_dump(flowgraph))
        return "edited.grc"

    def test_headless_loopback(self):
        command = self.compile("headless_loopback")
        printed = subprocess.check_output(command, text=True, timeout=support.PATIENCE)
        self.assertIn(self.logs()[0].name, printed)
        self.assertIn(self.command(f"report {self.logs()[0].name}").stdout, printed)
        self.assertEqual(self.json(f"report {self.logs()[0]} --check")["trials"], 2000)

    @support.needs_virtual_usrp
    def test_two_virtual_usrps(self):
        air = f"qa{os.getpid()},patience=200"
        subprocess.run(
            [*self.compile("virtual_usrps"), "--air", air], check=True, timeout=support.PATIENCE
        )
        self.assertEqual(self.json(f"report {self.logs()[0]} --check")["trials"], 100)

    @support.needs_virtual_usrp
    def test_one_usrp_node_on_each_of_two_hosts(self):
        command = self.compile("usrp_node")
        hosts = [
            subprocess.Popen(
                [
                    *command,
                    "--args",
                    f"type=virtual,serial={serial},air=qa{os.getpid()},patience=200",
                ]
            )
            for serial in "AB"
        ]
        for host in hosts:
            self.addCleanup(host.kill)
        self.assertEqual([host.wait(support.PATIENCE) for host in hosts], [0, 0])
        # The node ids are drawn at random, so the verdict is not the same in every run.
        merged = self.json("report {} {}".format(*self.logs()))
        self.assertEqual((merged["trials"], merged["faulty"]), (100, 0))
        self.assertEqual({p["heard"] == p["sent"] for p in merged["probes"]}, {True})

    @support.needs_virtual_usrp
    def test_a_radio_that_fails_ends_the_program_with_status_1(self):
        command = self.compile("usrp_node")
        for failure, message in {**FAILED_STARTS, "stall_after=0.3": "no samples"}.items():
            done = subprocess.run(
                [*command, "--args", f"type=virtual,air=qa{os.getpid()},{failure}"],
                capture_output=True,
                text=True,
                timeout=support.PATIENCE,
            )
            self.assertEqual(done.returncode, 1)
            self.assertIn(message, done.stdout + done.stderr)
            self.assertNotIn("Nothing was written", done.stdout)
        (log,) = self.logs()
        self.assertEqual(self.json(f"report {log}")["trials"], 0)
        # A program that imports the flowgraph keeps its own status.
        program = f"import usrp_node; usrp_node.usrp_node({done.args[-1]!r}).run()"
        subprocess.run([sys.executable, "-c", program], check=True, timeout=support.PATIENCE)

    def test_no_id_is_one_that_some_release_of_companion_reserves(self):
        python = {*dir(builtins), *keyword.kwlist, *keyword.softkwlist, "self", "gnuradio"}
        of_flowgraphs = {*dir(gr.top_block()), "logger"}
        for path in (support.SOURCE / "examples").glob("*.grc"):
            ids = {block["name"] for block in yaml.safe_load(path.read_text())["blocks"]}
            self.assertEqual(ids & (python | of_flowgraphs), set(), path.name)
        of_blocks = {"id", "alias", "affinity", "minoutbuf", "maxoutbuf", "comment"}
        for path in (support.SOURCE / "grc").glob("*.yml"):
            ids = {each["id"] for each in yaml.safe_load(path.read_text()).get("parameters", [])}
            self.assertEqual(ids & (of_blocks | {*keyword.kwlist, "self"}), set(), path.name)

    def test_the_dashboard_follows_a_slider_into_a_new_segment(self):
        self.assertIn("Node 1 Node 2", self.run_qt("dashboard", DASHBOARD))
        segments = rv.summarize_log(self.logs()[0])
        self.assertEqual(
            [s.settings["emulator"]["model"]["rho"] for s in (segments[0], segments[-1])],
            [[0.6], [1.0]],
        )
        self.assertGreaterEqual(segments[0].trials, 50)

    @support.needs_virtual_usrp
    def test_packets_arrive_in_order_before_and_after_each_jam(self):
        # A busy host would be late in real time.
        air = f"--air=qa{os.getpid()},patience=200,realtime=0"
        text = self.run_qt("rendezvous_then_data", DATA, air)
        lines = [line.split() for line in text.splitlines()]
        runs = [[int(number) for number in line[1:]] for line in lines if line[:1] == ["packets"]]
        self.assertEqual(runs, [list(range(run[0], run[0] + 10)) for run in runs])
        self.assertTrue(runs[0][-1] < runs[1][0] and runs[1][-1] < runs[2][0])
        (channels,) = (line[1:] for line in lines if line[:1] == ["channels"])
        self.assertTrue(channels[0] != channels[1] != channels[2])
        self.assertGreaterEqual(int(channels[3]), runs[2][0])

    def test_the_examples_of_links_compile_with_no_warning(self):
        for name in ("rendezvous_then_data", "send_file", "ip_link"):
            done = self.grcc(support.SOURCE / "examples" / f"{name}.grc")
            self.assertEqual((done.returncode, "Warning" in done.stdout), (0, False), done.stdout)

    @support.needs_virtual_usrp
    def test_a_file_crosses_the_link_and_ends_the_flowgraph(self):
        data = np.random.default_rng(1).bytes(100_000)
        (self.directory / "in.bin").write_bytes(data)
        command = [sys.executable, "send_file.py", f"--air=qa{os.getpid()},patience=200"]
        for path in ("tests/data/send_file-1.2.0.grc", "examples/send_file.grc"):
            self.assertEqual(self.grcc(support.SOURCE / path).returncode, 0)
            printed = subprocess.check_output(command, text=True, timeout=support.PATIENCE)
            self.assertEqual(printed, "")
            self.assertTrue((self.directory / "out.bin").read_bytes() == data)

        # At this SNR the two can link, but 64-QAM carries nothing.
        brief = "rendezvous.node_settings(wait_seconds=2)"
        changes = {"settings": brief, "modulation": "qam64"}
        self.grcc(self.edited("send_file", link_a=changes, link_b=changes))
        done = subprocess.run([*command[:2], command[2] + ",snr=8"], capture_output=True, text=True)
        self.assertEqual(done.returncode, 1)
        self.assertIn("the transfer failed", done.stdout + done.stderr)

    def test_a_node_shows_the_ports_that_its_settings_use_or_that_have_wires(self):
        usual = "rx status tx plan events beacon sync_in sync_out"  # the last two have wires
        for settings, more in (
            ({}, "command"),
            ({"goal": "hold"}, "command data_in data_out ready dropped link channel"),
            ({"sync": "air"}, ""),
        ):
            done = companion.run(PORTS, self.edited("headless_loopback", settings=settings))
            self.assertCountEqual(done.stdout.splitlines()[-1].split(), f"{usual} {more}".split())

    def test_each_example_begins_its_blocks_within_a_full_hd_window(self):
        for path in (support.SOURCE / "examples").glob("*.grc"):
            for block in yaml.safe_load(path.read_text())["blocks"]:
                x, y = block["states"]["coordinate"]
                self.assertTrue(x <= 1540 and y <= 720, f"{path.name}: {block['name']}")

    @support.needs_virtual_usrp
    def test_ip_packets_cross_the_link(self):
        if subprocess.run(["unshare", "-n", "ip", "tuntap", "add", "mode", "tun"]).returncode:
            self.skipTest("needs root, and /dev/net/tun")
        self.compile("ip_link")
        addresses, hosts = ["10.77.0.1", "10.77.0.2"], []
        for serial, ends in zip("AB", (addresses, addresses[::-1])):
            args = f"type=virtual,serial={serial},air=qa{os.getpid()},patience=200"
            command = ["timeout", str(support.PATIENCE), "unshare", "-n", sys.executable, "-c"]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            host = subprocess.Popen([*command, IP_HOST, *ends, args], **pipes)
            hosts.append(self.enterContext(host))
        for host in hosts:
            self.assertIn("intact True\n", host.stdout)

    def test_the_crowd_s_view_follows_its_links(self):
        self.run_qt("crowd", CROWD)
        settings, trial, *_ = support.read_lines(self.logs()[0])
        self.assertEqual((len(settings["crowd"]), len(trial["links"])), (4, 7))
        self.assertGreater(sum(share > 0 for share in settings["nodes"][0]["p"]), 1)

    @support.needs_virtual_usrp
    def test_the_view_draws_five_radios_that_discover(self):
        self.run_qt("discovery", DISCOVERY, "--air", f"qa{os.getpid()}")
        self.assertEqual(self.json(f"report {self.logs()[0]}")["links_found"], 10)

    def test_the_waterfall_gets_the_whole_band(self):
        samples = int(re.search(r"samples (\d+)", self.run_qt("waterfall", WATERFALL))[1])
        slots = support.read_lines(self.logs()[0])[1]["ttr"]
        self.assertGreater(samples, (slots - 2) * 8 * 3400)

    def test_a_scenario_block_gives_the_command_s_trials(self):
        path = self.directory / "three states.yaml"
        path.write_text(
            "state-probs: [0.2, 0.3, 0.5]\nr: [0, 0.4, 1]\ntrials: 80\nseed: 7\nmax-slots: 60\n"
        )
        node = {"policy": "model.policy", "settings": "model.node_settings"}
        edited = self.directory / self.edited(
            "headless_loopback",
            policy={"model": "model.model"},
            emulator={"model": "model.model", "settings": "model.emulator_settings"},
            node_a=node,
            node_b=node,
        )
        flowgraph = yaml.safe_load(edited.read_text())
        flowgraph["blocks"][0].update(
            id="variable_rendezvous_scenario", parameters={"path": str(path)}
        )
        edited.write_text(yaml.safe_dump(flowgraph))
        self.run_compiled(edited)
        (log,) = self.logs()
        self.command(["loopback", "--scenario", path, "--log", "command.log"])
        self.assertEqual(support.read_lines(log)[1:], support.read_lines("command.log")[1:])
        path.write_text("rho: 2\n")
        self.assertNotEqual(self.grcc(edited).returncode, 0)

    def test_the_canvas_shows_what_each_block_is_given(self):
        for path in (support.SOURCE / "grc").glob("*.yml"):
            definition = yaml.safe_load(path.read_text())
            self.assertNotEqual(definition["label"], "Channel Model")
            for parameter in definition.get("parameters", []):
                if parameter["id"] in ("model", "policy", "settings"):
                    self.assertIn("none", parameter.get("hide", "none"), path.name)
        edited = self.edited("headless_loopback", node_b={"policy": "rendezvous.policy.uniform(4)"})
        names = "node_a.policy node_a.settings emulator.model node_b.policy".split()
        done = companion.run(CANVAS, edited, *names)
        self.assertEqual(
            done.stdout.splitlines()[-4:], ["policy", "settings", "model", "uniform, N=4"], done
        )

    def test_the_editor_catches_bad_values(self):
        for block, change in [
            ("model", {"rho": "1.5"}),
            ("model", {"kind": "markov", "omega": "-0.9"}),
            ("policy", {"kind": "explicit", "p": "[0.5, 0.2]"}),
            ("settings", {"mini_slots": "1"}),
            ("emulator", {"model": "3"}),
        ]:
            with self.subTest(change):
                self.assertNotEqual(
                    self.grcc(self.edited("headless_loopback", **{block: change})).returncode, 0
                )

    def test_the_algorithm_block_runs_the_catalogue_and_a_plug_in(self):
        plugin = str(support.SOURCE / "examples" / "plugin.py")
        for parameters, flags in (
            (
                {"kind": "plug-in", "plugin": plugin, "plugin_name": "dodge"},
                f"--plugin {plugin} --policy dodge",
            ),
            (
                {"kind": "exp3", "parameters": "{'gamma': 0.3}", "available": "[0, 2]"},
                "--policy exp3 --parameters gamma=0.3 --available 0,2 --peer-available 0,2",
            ),
            ({"kind": "cbh", "private_labels": "True"}, "--policy cbh --private-labels"),
        ):
            edited = self.directory / self.edited(
                "headless_loopback",
                settings={"trials": "30", "max_slots": "30", "effort": "0.005"},
                ttr_log={"path": "run.jsonl", "overwrite": "True"},
            )
            flowgraph = yaml.safe_load(edited.read_text())
            block = next(block for block in flowgraph["blocks"] if block["name"] == "policy")
            block.update(id="variable_rendezvous_algorithm", parameters=parameters)
            edited.write_text(yaml.safe_dump(flowgraph))
            self.run_compiled(edited)
            flags += f" --duplex half --trials 30 --max-slots 30 {support.QUICKLY}"
            log = self.json(f"simulate {flags}")["log"]
            self.assertEqual(support.read_lines("run.jsonl")[1:], support.read_lines(log)[1:])

    def test_every_kind_of_policy_generates_working_code(self):
        definition = yaml.safe_load(
            (support.SOURCE / "grc" / "variable_rendezvous_policy.block.yml").read_text()
        )
        for kind in definition["parameters"][0]["options"]:
            with self.subTest(kind):
                edited = self.edited(
                    "headless_loopback",
                    policy={"kind": kind},
                    settings={"trials": "3", "max_slots": "30", "effort": "0.005"},
                    ttr_log={"path": "run.jsonl", "overwrite": "True"},
                )
                self.run_compiled(edited)
                name = support.read_lines("run.jsonl")[0]["nodes"][0]["policy"]
                self.assertEqual(name, kind.replace("_", "-"))

    def test_the_optimal_policy_takes_a_deadline_and_a_floor(self):
        model = "rendezvous.channel_model.slow(4, 0.5, [0.01, 1])"
        edited = self.edited(
            "headless_loopback",
            policy={"kind": "optimal", "model": model, "deadline": "1", "min_p": "0.1"},
            settings={"trials": "3", "max_slots": "30"},
            ttr_log={"path": "run.jsonl"},
        )
        self.run_compiled(edited)
        p = support.read_lines("run.jsonl")[0]["nodes"][0]["p"]
        self.assertEqual([round(share, 6) for share in p], [0.7, 0.1, 0.1, 0.1])

    def test_the_optimal_policy_can_allow_for_half_duplex(self):
        model = "rendezvous.channel_model.slow(8, 0.7, [0.01, 1])"
        for made_for, used in (("full_duplex", 3), ("settings", 2)):
            edited = self.edited(
                "headless_loopback",
                model={"channels": "8"},
                policy={"model": model, "deadline": "12", "made_for": made_for},
                settings={"trials": "3", "max_slots": "30"},
                ttr_log={"path": "run.jsonl", "overwrite": "True"},
            )
            self.run_compiled(edited)
            p = support.read_lines("run.jsonl")[0]["nodes"][0]["p"]
            self.assertEqual([round(share * used, 4) for share in p if share], [1] * used)

    def test_the_parts_compile_at_their_defaults_and_have_the_ports_they_claim(self):
        radio = "rendezvous.radio_settings(frequencies=[1e9, 1.001e9])"
        parts = {
            "hop_scheduler": {},
            "beacon_source": {},
            "beacon_detector": {},
            "beacon_monitor": {},
            "radio_frontend": {"settings": radio},
        }
        blocks = [
            {"name": name, "id": f"rendezvous_{name}", "parameters": given}
            for name, given in parts.items()
        ]
        blocks += [
            {"name": "zeros", "id": "blocks_null_source", "parameters": {}},
            {"name": "drain", "id": "blocks_null_sink", "parameters": {}},
            {"name": "show", "id": "blocks_message_debug", "parameters": {}},
        ]
        connections = [
            line.split()
            for line in (
                "zeros 0 radio_frontend 0",
                "beacon_source 0 radio_frontend 1",
                "radio_frontend 0 beacon_detector 0",
                "radio_frontend 0 beacon_monitor 0",
                "radio_frontend 1 drain 0",
                "beacon_monitor beacon show print",
                "hop_scheduler plan beacon_source plan",
                "hop_scheduler plan beacon_detector plan",
                "hop_scheduler plan radio_frontend plan",
                "beacon_detector result hop_scheduler result",
                "radio_frontend status hop_scheduler status",
            )
        ]
        options = {"id": "parts", "generate_options": "no_gui", "run_options": "run"}
        (self.directory / "parts.grc").write_text(
            yaml.safe_dump(
                {
                    "options": {"parameters": options, "states": {}},
                    "blocks": [{**b, "states": {}} for b in blocks],
                    "connections": connections,
                    "metadata": {"file_format": 1},
                }
            )
        )
        self.assertEqual(self.grcc("parts.grc").returncode, 0)
        done = subprocess.run(
            [sys.executable, "parts.py"], capture_output=True, text=True, timeout=support.PATIENCE
        )
        self.assertIn("no rx_time tag", done.stdout + done.stderr)


if __name__ == "__main__":
    support.main()
