# SPDX-License-Identifier: GPL-3.0-or-later
"""A reliable stream on bad channels, at 1 MS/s. Its goodput is in air time, from the start of the
flowgraph to the last byte, as a share of the 444 kb/s of release 1.2.0 on a clear channel."""

from __future__ import annotations

import os
import queue
import statistics
import sys
from typing import Any, Callable

import numpy as np
import pmt
from gnuradio import analog, blocks, gr
from gnuradio import rendezvous as rv

from harness import show, target

CLEAR_KBPS = 444
SETTINGS = rv.node_settings(goal="hold", lead_slots=15, keepalive_slots=9)
PLAN = rv.radio_settings(frequencies=[2.4e9 + 2e6 * k for k in range(4)], hop="dsp")
R = [0.01, 1]
MODEL = rv.channel_model
TONE = rv.physical_state(snr_db=25, interferer="tone", inr_db=25 + 15)


class Arrivals(gr.basic_block):
    """The air time and the channel of each packet."""

    def __init__(self) -> None:
        super().__init__("arrivals", None, None)
        self.queue: queue.Queue[tuple[float, int]] = queue.Queue()
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.note)

    def note(self, packet: Any) -> None:
        meta = pmt.to_python(pmt.car(packet))
        self.queue.put((meta["time"], meta["channel"]))


def run(
    size: int, model: rv.channel_model, seed: int = 1, **path: Any
) -> tuple[float, list[tuple[float, int]]]:
    """In loopback with offsets. Returns kb/s, and the arrivals."""
    data, flowgraph = np.random.default_rng(seed).bytes(size), gr.top_block()
    offsets = rv.emulator_settings(snr_db=25, cfo_hz=10e3, clock_ppm=5, slot_offset=0.37)
    emulator = rv.channel_emulator(model, offsets.replace(seed=seed, **path))
    modems = [rv.packet_modem(SETTINGS) for _ in "AB"]
    for port, modem in enumerate(modems):
        node = rv.node(rv.policy.uniform(4), SETTINGS.replace(node_id=port + 1, seed=seed))
        flowgraph.connect(node, (emulator, port), node)
        flowgraph.msg_connect(node, "plan", emulator, f"plan{port}")
        flowgraph.msg_connect(modem, "data_out", node, "data_in")
        flowgraph.msg_connect(node, "data_out", modem, "data_in")
        flowgraph.msg_connect(node, "ready", modem, "ready")
    sink, arrivals = blocks.vector_sink_b(), Arrivals()
    flowgraph.connect(blocks.vector_source_b(list(data)), modems[0])
    flowgraph.connect(modems[1], sink)
    flowgraph.msg_connect(modems[1], "received", arrivals, "in")
    flowgraph.run()
    if bytes(sink.data()) != data or any(modem.status()["error"] for modem in modems):
        raise RuntimeError("the stream did not arrive whole")
    times = list(arrivals.queue.queue)
    return 8e-3 * size / times[-1][0], times


def share(model: Callable[[int], rv.channel_model], **path: Any) -> float:
    """In per cent, over four runs of 4 MB."""
    rates = [run(4_000_000, model(seed), seed, **path)[0] for seed in range(1, 5)]
    return 100 * statistics.harmonic_mean(rates) / CLEAR_KBPS


def tone_where_they_meet(seed: int) -> rv.channel_model:
    """Beacons survive the tone, so the nodes meet where they do without it."""
    clear = MODEL.slow(4, 1.0, R)
    channel = run(1, clear, seed, states=[TONE, rv.physical_state(snr_db=25)])[1][0][1]
    return MODEL.slow(4, (np.arange(4) != channel).tolist(), R)


def seconds_from_jams_to_bytes(count: int = 20) -> list[float]:
    """On virtual USRPs: the gap between two packets, as a third radio jams their channel."""
    from gnuradio import uhd

    air, flowgraph, arrivals = f"type=virtual,air=bench{os.getpid()}", gr.top_block(), Arrivals()
    sender, receiver = (
        rv.usrp_link(f"{air},patience=200,serial={id}", PLAN, node_id=id, bytes_in=id == 1)
        for id in (1, 2)
    )
    jammer = uhd.usrp_sink(f"{air},patience=200,serial=3", uhd.stream_args("fc32"), "")
    jammer.set_gain(31.5)
    jammer.set_center_freq(2e9)
    flowgraph.connect(analog.fastnoise_source_c(analog.GR_GAUSSIAN, 0.5), jammer)
    flowgraph.connect(blocks.null_source(1), sender)
    flowgraph.msg_connect(receiver, "received", arrivals, "in")
    sender.modem.set_log_level("off")  # it is stopped in mid-stream
    flowgraph.start()
    gaps = []
    for _ in range(count):
        before, jammed = [arrivals.queue.get(timeout=120) for _ in range(30)][-1]
        jammer.set_center_freq(PLAN.frequencies[jammed])
        while (packet := arrivals.queue.get(timeout=120))[1] == jammed:
            before = packet[0]
        gaps.append(packet[0] - before)
    flowgraph.stop()
    flowgraph.wait()
    return gaps


def main() -> bool:
    held = [
        target(f"% of {CLEAR_KBPS} kb/s: {name}", share(lambda _: model), least=least)
        for name, model, least in (
            ("clear", MODEL.fast(4, 1.0, R), 95),
            ("rho 0.8, fast", MODEL.fast(4, 0.8, R), 70),
            ("rho 0.8, omega 0.99", MODEL.markov(4, 0.8, 0.99, R), 70),
            ("rho 0.8, omega 0.999", MODEL.markov(4, 0.8, 0.999, R), 85),
        )
    ]
    toned = share(tone_where_they_meet, states=[TONE, rv.physical_state(snr_db=25)])
    held.append(target("the same with a tone 15 dB up where they meet", toned, least=80))
    fading = [rv.physical_state(snr_db=12, fading="rayleigh")] * 2
    rate = run(1_000_000, MODEL.fast(4, 1.0, R), states=fading)[0]
    show("Rayleigh fading at 12 dB", f"{rate:.0f} kb/s")
    gaps = seconds_from_jams_to_bytes()
    show(
        "from a jam to the next byte, on virtual USRPs",
        f"median {statistics.median(gaps):.2f} s; {min(gaps):.2f} to {max(gaps):.2f}",
    )
    return all(held)


if __name__ == "__main__":
    sys.exit(not main())
