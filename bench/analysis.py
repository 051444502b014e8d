# SPDX-License-Identifier: GPL-3.0-or-later
"""The ETTR, the optimiser and the slot simulator, each against the obvious way."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from typing import Callable

import numpy as np
from gnuradio import rendezvous as rv

import baselines
from harness import best_of, cpu_seconds, program, show, target


def slow_ettr() -> list[bool]:
    output = subprocess.check_output(
        [program("bench/bench_kernels"), "--benchmark_format=json", "--benchmark_repetitions=3"]
    )
    runs = sorted(json.loads(output)["benchmarks"], key=lambda run: -run["cpu_time"])
    best = {run["name"]: run for run in runs}
    ours, theirs = best["integral/20"], best["term_by_term/20"]
    if abs(ours["ettr"] / theirs["ettr"] - 1) > 1e-10:
        raise RuntimeError("the two ETTRs differ")
    show(
        "slow ETTR at N = 20, and the 2^N sum",
        f"{ours['cpu_time'] / 1e3:.1f} us and {theirs['cpu_time'] / 1e6:.1f} ms",
    )
    show("slow ETTR at N = 4,096", f"{best['integral/4096']['cpu_time'] / 1e6:.1f} ms")
    return [
        target(
            "2^N sum over the integral, N = 20", theirs["cpu_time"] / ours["cpu_time"], least=1000
        ),
        target(
            "time per channel, N = 4,096 over N = 256",
            best["integral/4096"]["cpu_time"] / best["integral/256"]["cpu_time"] / 16,
            most=1.5,
        ),
    ]


def markov_ettr() -> None:
    for label, rho in (
        ("20 distinct channels", np.linspace(0.2, 0.8, 20)),
        ("300 channels in 3 groups", np.repeat([0.3, 0.5, 0.7], 100)),
    ):
        model = rv.channel_model.markov(len(rho), rho, 0.99999, [0.001, 1])
        seconds = cpu_seconds(lambda: rv.ttr_distribution(model, rv.policy.uniform(len(rho))))
        show(f"Markov ETTR at omega 0.99999, {label}", f"{seconds:.1f} s")


def optimiser() -> list[bool]:
    results = []
    for rho, r0 in ((0.3, 1e-4), (0.1, 1e-5)):
        model = rv.channel_model.slow(64, rho, [r0, 1])
        ours, theirs = best_of(
            3,
            lambda: cpu_seconds(lambda: rv.policy.optimal(model)),
            lambda: cpu_seconds(lambda: baselines.Search(64, rho, r0).run()),
        )
        found = rv.ttr_distribution(model, rv.policy.optimal(model)).mean()
        show(
            f"optimal and SciPy at N = 64, rho {rho}",
            f"{1e3 * ours:.1f} ms for {found:.2f}, and {1e3 * theirs:.0f} ms for "
            f"{baselines.Search(64, rho, r0).run():.2f}",
        )
        results.append(target(f"SciPy over optimal, rho {rho}", theirs / ours, least=20))
    for label, each in (("equal", np.full(256, 0.1)), ("distinct", np.linspace(0.05, 0.15, 256))):
        model = rv.channel_model.slow(256, each, [1e-5, 1])
        show(
            f"optimal at N = 256, {label} channels",
            f"{cpu_seconds(lambda: rv.policy.optimal(model)):.2f} s",
        )
    return results


def simulator() -> list[bool]:
    rho, r, slots = 0.7, np.array([0.01, 1]), 2e7

    def ramp(channels: int) -> np.ndarray:
        return np.arange(1, channels + 1) * 2 / (channels * (channels + 1))

    def ours(channels: int) -> Callable[[], float]:
        def cost() -> float:
            settings = rv.node_settings(
                trials=int(slots / channels), max_slots=10**9, duplex="full"
            )
            run = rv.simulation(
                rv.channel_model.slow(channels, rho, r),
                rv.policy(ramp(channels)),
                settings,
                log=os.devnull,
            )
            return float(cpu_seconds(lambda: run.run(1)) / (run.trials() * run.summary().mean_ttr))

        return cost

    def theirs() -> float:
        counts: list[int] = []
        return (
            cpu_seconds(lambda: counts.append(baselines.numpy_slots(ramp(16), rho, r, 300_000)))
            / counts[0]
        )

    numpy_cost, narrow, wide = best_of(3, theirs, ours(16), ours(4096))
    show("NumPy and simulate, N = 16", f"{1e9 * numpy_cost:.1f} and {1e9 * narrow:.1f} ns per slot")
    return [
        target("NumPy over simulate on one thread", numpy_cost / narrow, least=9),
        target("cost per slot, N = 4,096 over N = 16", wide / narrow, most=1.1),
    ]


def main() -> bool:
    results = slow_ettr()
    markov_ettr()
    return all(results + optimiser() + simulator())


if __name__ == "__main__":
    sys.exit(not main())
