# SPDX-License-Identifier: GPL-3.0-or-later
"""On virtual USRPs: air time per trial, and the time from a jam to a new link."""

from __future__ import annotations

import json
import os
import queue
import statistics
import subprocess
import sys
from typing import Any

import pmt
from gnuradio import analog, gr, uhd
from gnuradio import rendezvous as rv

from harness import program, show, target

TRIALS = 1000
JAMS = 40
SETTINGS = rv.node_settings(goal="hold", lead_slots=15, keepalive_slots=9)
PLAN = rv.radio_settings(frequencies=[2.4e9 + 2e6 * k for k in range(4)], hop="dsp")


def seconds_per_trial(*flags: str) -> float:
    output = subprocess.check_output(
        [
            program("apps/gr_rendezvous"),
            *f"usrp --freq 2.4e9 --rho 0.8 --r 0.01,1 --trials {TRIALS} --json".split(),
            *("--log", os.devnull, *flags),
            *(f"--args=type=virtual,serial={serial}" for serial in "AB"),
        ]
    )
    return float(json.loads(output)["air_seconds"]) / TRIALS


class Links(gr.basic_block):
    def __init__(self) -> None:
        super().__init__("links", None, None)
        self.changes: queue.Queue[Any] = queue.Queue()
        self.message_port_register_in(pmt.intern("link"))
        self.set_msg_handler(pmt.intern("link"), self.on_link)

    def on_link(self, message: Any) -> None:
        self.changes.put(pmt.to_python(message))

    def next_link(self) -> Any:
        while not (change := self.changes.get(timeout=60))["linked"]:
            pass
        return change


def recovery_seconds() -> list[float]:
    """From each jam until both nodes are linked again, on a device's clock in real time."""
    flowgraph, watchers = gr.top_block(), [Links(), Links()]
    air = f"type=virtual,realtime=1,air=bench{os.getpid()},serial="
    radios = [rv.usrp_radio(air + serial, PLAN) for serial in "AB"]
    for number, (radio, watcher) in enumerate(zip(radios, watchers), 1):
        node = rv.node(rv.policy.uniform(4), SETTINGS.replace(node_id=number))
        flowgraph.connect(node, radio, node)
        flowgraph.msg_connect(node, "plan", radio, "plan")
        flowgraph.msg_connect(radio, "status", node, "status")
        flowgraph.msg_connect(node, "link", watcher, "link")
    jammer = uhd.usrp_sink(air + "J", uhd.stream_args("fc32"), "")
    jammer.set_gain(31.5)
    flowgraph.connect(analog.fastnoise_source_c(analog.GR_GAUSSIAN, 0.5), jammer)
    flowgraph.start()
    times = []
    for _ in range(JAMS + 1):
        channel = [watcher.next_link() for watcher in watchers][0]["channel"]
        jammer.set_center_freq(PLAN.frequencies[channel])
        times.append(jammer.get_time_now().get_real_secs())
    flowgraph.stop()
    flowgraph.wait()
    return [later - earlier for earlier, later in zip(times, times[1:])]


def main() -> bool:
    trial = seconds_per_trial()
    show("air time per trial with --link", f"{seconds_per_trial('--link'):.3f} s")
    timeout = SETTINGS.link_timeout_slots * SETTINGS.slot_samples / SETTINGS.sample_rate
    times = recovery_seconds()
    show("silence after which a link is lost", f"{timeout:.3f} s")
    show(
        f"from a jam to a new link, over {JAMS} jams",
        f"median {statistics.median(times):.3f} s; {min(times):.3f} to {max(times):.3f}",
    )
    return target("air time per trial, in ms", 1e3 * trial, most=200)


if __name__ == "__main__":
    sys.exit(not main())
