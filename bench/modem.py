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
# Each kind, and how much of it must be overcome.
DIRT = {
    "tone": ("a tone {:g} dB up", 30),
    "dc": ("DC {:g} dB up", 30),
    "tones": ("{:g} tones 30 dB up", 1),
    "pulse": ("a {:g}-sample pulse 20 dB up", 32),
    "echo": ("an equal echo {:g} samples late", 4),
}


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
        least = 2 if name == "noise" else 1
        results.append(target(f"detector over corr_est_cc, {name}", theirs / ours, least=least))
    return results


def draw(rates: dict[tuple[str, float, float], float], path: str) -> None:
    figure = Figure(figsize=(8, 3), layout="constrained")
    by_snr, by_offset = figure.subplots(1, 2, sharey=True)
    for name, label in (("snr", "robust"), ("plain", "plain")):
        points = [(snr, rate) for (kind, snr, _), rate in rates.items() if kind == name]
        by_snr.plot(*zip(*points), ".-", label=label)
    by_snr.legend(loc="lower right", frameon=False)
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


def dirty_air(rates: dict[tuple[str, float, float], float]) -> list[bool]:
    """The last part of a key is 0 for the robust receiver, and 1 for the plain one."""
    results = []
    for (kind, value, plain), rate in rates.items():
        if kind in DIRT and not plain:
            words, promised = DIRT[kind]
            label = f"% decoded with {words.format(value)} (plain: {100 * rates[kind, value, 1]:g})"
            if value <= promised:
                results.append(target(label, 100 * rate, least=90))
            else:
                show(label, f"{100 * rate:.2f}")
    for snr in (3, 15):
        cost = rates["cost", snr, 0] / rates["cost", snr, 1]
        results.append(target(f"robust over plain CPU, clean beacons at {snr} dB", cost, most=1.2))
    return results


def main() -> bool:
    results = speed()
    lines = subprocess.check_output([program("bench/bench_sensitivity")], text=True).split()
    rates = {
        (kind, float(snr), float(x)): float(y)
        for kind, snr, x, y in (line.split(",") for line in lines)
    }
    if len(sys.argv) > 1:
        draw(rates, sys.argv[1])
    for level in (-2, -5):
        worst = min(
            rate
            for (kind, snr, offset), rate in rates.items()
            if (kind, snr) == ("offset", level) and abs(offset) <= 0.025
        )
        results.append(target(f"% decoded at {level} dB", 100 * rates["snr", level, 0], least=90))
        results.append(target("the same at the worst offset", 100 * worst, least=90))
    show("% decoded at -5 dB by the plain receiver", f"{100 * rates['plain', -5, 0]:.1f}")
    show("preambles found in 1e9 samples of noise", f"{rates['preambles', 0, 1e9]:.0f}")
    return all(
        results
        + dirty_air(rates)
        + [
            target("% decoded at +3 dB", 100 * rates["snr", 3, 0], least=99.9),
            target("false beacons in 1e9 samples of noise", rates["noise", 0, 1e9], most=0),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main())
