# SPDX-License-Identifier: GPL-3.0-or-later
"""The detector: speed against corr_est_cc, sensitivity, and false alarms.

With a file name as its argument, it also draws the decode rates.
"""

from __future__ import annotations

import os
import subprocess
import sys

import numpy as np
from gnuradio import blocks, rendezvous
from matplotlib.figure import Figure

import stock
from harness import best_of, program, show, target

SAMPLES = 40_000_000


def busy_stream() -> np.ndarray:
    """What a node receives when a beacon arrives in every slot, 2% off in frequency."""
    model = rendezvous.channel_model.fast(2, 1.0, [1, 1])
    flowgraph = rendezvous.loopback(
        model,
        rendezvous.policy([1, 0]),
        rendezvous.node_settings(trials=30),
        rendezvous.emulator_settings(snr_db=3, cfo_hz=20000),
        log=os.devnull,
    )
    sink = blocks.vector_sink_c()
    flowgraph.connect((flowgraph.emulator, 0), sink)
    flowgraph.run()
    return np.array(sink.data()[: 50 * 3400])


def speed() -> list[bool]:
    rng = np.random.default_rng(1)
    streams = {
        "noise": rng.normal(size=170_000) + 1j * rng.normal(size=170_000),
        "a beacon in every slot": busy_stream(),
    }
    results = []
    for name, stream in streams.items():
        theirs, ours = best_of(
            3,
            lambda: stock.stream_cost(stream, SAMPLES, stock.correlator()),
            lambda: stock.stream_cost(stream, SAMPLES, rendezvous.beacon_monitor()),
        )
        show(
            f"corr_est_cc and the detector, {name}",
            f"{1e-6 / theirs:.0f} and {1e-6 / ours:.0f} MS per CPU-second",
        )
        results.append(target(f"detector over corr_est_cc, {name}", theirs / ours, least=1))
    return results


def draw(rates: dict[tuple[str, float, float], float], path: str) -> None:
    figure = Figure(figsize=(8, 3), layout="constrained")
    by_snr, by_offset = figure.subplots(1, 2, sharey=True)
    by_snr.plot(
        *zip(*[(snr, rate) for (kind, snr, _), rate in rates.items() if kind == "snr"]), ".-"
    )
    by_snr.set(xlabel="SNR per sample (dB), offsets within 2.5%", ylabel="Share decoded")
    for level in (-2, -5):
        points = [
            (100 * offset, rate)
            for (kind, snr, offset), rate in rates.items()
            if (kind, snr) == ("offset", level)
        ]
        by_offset.plot(*zip(*points), ".-", label=f"{level} dB")
    by_offset.axvspan(-2.5, 2.5, color="0.93", zorder=0)
    by_offset.set(xlabel="Carrier offset (% of the sample rate)")
    by_offset.legend(loc="lower center", frameon=False)
    for axes in (by_snr, by_offset):
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=110)


def main() -> bool:
    results = speed()
    lines = subprocess.check_output([program("bench/bench_sensitivity")], text=True).split()
    rates = {
        (kind, float(snr), float(x)): float(y)
        for kind, snr, x, y in (line.split(",") for line in lines)
    }
    if len(sys.argv) > 1:
        draw(rates, sys.argv[1])
    worst = min(
        rate
        for (kind, snr, offset), rate in rates.items()
        if (kind, snr) == ("offset", -2) and abs(offset) <= 0.025
    )
    return all(
        results
        + [
            target("% decoded at -2 dB", 100 * rates["snr", -2, 0], least=90),
            target("% decoded at -2 dB, at the worst offset", 100 * worst, least=90),
            target("% decoded at +3 dB", 100 * rates["snr", 3, 0], least=99.9),
            target("false beacons in 1e9 samples of noise", rates["noise", 0, 1e9], most=0),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main())
