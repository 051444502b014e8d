# SPDX-License-Identifier: GPL-3.0-or-later
"""Loopback: speed against the stock chain, cost against channels, memory against trials."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time

import numpy as np
from gnuradio import channels, rendezvous

import stock
from harness import best_of, cpu_seconds, program, show, target

SLOTS = 10_000


def loopback_cost(count: int, duplex: str, wall_times: list[float]) -> float:
    """CPU seconds per received sample, over both nodes' streams."""
    settings = rendezvous.node_settings(trials=int(SLOTS / (count / 0.6 + 1)), duplex=duplex)
    model = rendezvous.channel_model.markov(count, 0.8, 0.9, [0.01, 1])
    flowgraph = rendezvous.loopback(
        model, rendezvous.policy.uniform(count), settings, log=os.devnull
    )
    start = time.perf_counter()
    seconds = cpu_seconds(flowgraph.run)
    samples = flowgraph.emulator.nitems_written(0)
    wall_times.append((time.perf_counter() - start) / samples)
    return seconds / (2 * samples)


def stock_cost() -> float:
    pattern = np.concatenate([stock.preamble(), np.zeros(3400 - stock.PREAMBLE_SAMPLES)])
    channel = channels.channel_model(noise_voltage=10 ** (-15 / 20))
    return stock.stream_cost(pattern, 20_000_000, channel, stock.correlator())


def peak_memory_mib(trials: int) -> float:
    with tempfile.TemporaryDirectory() as directory:
        command = [
            program("apps/gr_rendezvous"),
            "loopback",
            "--model",
            "fast",
            "--policy",
            "single",
            "--trials",
            str(trials),
            "--log",
            f"{directory}/log.jsonl",
        ]
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            raise RuntimeError(f"{command} failed")
        return usage.ru_maxrss / 1024


def main() -> bool:
    # A child's peak starts at its parent's size, so this comes while that is small.
    few, many = peak_memory_mib(10_000), peak_memory_mib(100_000)
    walls: list[float] = []
    theirs, half, full, wide = best_of(
        3,
        stock_cost,
        lambda: loopback_cost(4, "half", walls),
        lambda: loopback_cost(4, "full", []),
        lambda: loopback_cost(256, "half", []),
    )
    show("channel_model -> corr_est_cc", f"{1e-6 / theirs:.1f} MS per CPU-second")
    show("loopback, half duplex", f"{1e-6 / half:.1f} MS per CPU-second")
    show("loopback, full duplex", f"{1e-6 / full:.1f} MS per CPU-second")
    show("loopback at 1 MS/s", f"{1e-6 / min(walls):.1f} times real time")
    show("peak memory, 10,000 and 100,000 trials", f"{few:.1f} and {many:.1f} MiB")
    return all(
        [
            target("loopback over the stock chain, half duplex", theirs / half, least=3),
            target("loopback over the stock chain, full duplex", theirs / full, least=3),
            target("cost per slot, 256 channels over 4", wide / half, most=1.1),
            target("peak memory, 100,000 trials over 10,000", many / few, most=1.05),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main())
