# SPDX-License-Identifier: GPL-3.0-or-later
"""Protocols whose nodes sleep: the time for an answer, and how that grows with the slots."""

from __future__ import annotations

import csv
import os
import pathlib
import subprocess
import sys
import time
from typing import Any

import numpy as np
from gnuradio import rendezvous as rv

from harness import best_of, cpu_seconds, program, show, target

TABLE = pathlib.Path(__file__).parents[1] / "tests" / "data" / "protocols.csv"
ROWS = list(csv.DictReader(TABLE.read_text().replace(";", " ").splitlines()))
TRIALS = 200_000


def keywords(row: dict[str, str]) -> dict[str, Any]:
    own = {"parameters": row["parameters"].replace(" ", ","), "model": "fast", "r": "0,1"}
    return {**own, **{name: row[name] for name in ("policy", "channels", "rho")}}


def name_of(row: dict[str, str]) -> str:
    return f"{row['policy']} {row['parameters'].replace('_ms', '')}"[:44]


def whole_command(row: dict[str, str]) -> bool:
    """Wall time, with Python's start."""
    flags = [f"--{name}={value}" for name, value in keywords(row).items()]
    began = time.perf_counter()
    subprocess.check_output([program("apps/gr_rendezvous"), "ettr", *flags])
    seconds = time.perf_counter() - began
    ttr = rv.run(rv.load_scenario(**keywords(row)), "exact")
    error = 1.96 * ttr.standard_error() / ttr.mean()
    return target(f"{name_of(row)}: s, to {error:.2%}", seconds, most=1) and error < 0.01


def finer_slots(name: str, **parameters: float) -> bool:
    usual = rv.policy.named(name, 3 if name == "ble" else 4, **parameters)
    if name == "tsch":
        parameters = {**parameters, "slotframe": 10 * parameters["slotframe"] + 1}
    finer = rv.policy.named(name, usual.channels, **parameters)
    model = rv.channel_model.fast(usual.channels, 0.7, [0, 1])
    settings = rv.node_settings(trials=TRIALS, max_slots=10**9, effort=0, duplex="full")

    def cost(policy: rv.policy) -> float:
        run = rv.simulation(model, policy, settings, log=os.devnull)
        return cpu_seconds(lambda: run.run(1)) / TRIALS

    finer = finer.with_slot_seconds(usual.slot_seconds / 10)
    coarse, fine = best_of(3, lambda: cost(usual), lambda: cost(finer))
    show(f"{name}: a trial; in slots a tenth as long", f"{1e9 * coarse:.0f}; {1e9 * fine:.0f} ns")
    return target(f"{name}: finer slots over the usual", fine / coarse, most=2)


def numpy_ble(adv: int, delay: int, scan: int, window: int, rho: float) -> np.ndarray:
    """In slots. It takes one advertising event at a time, of all the trials that are left."""
    rng = np.random.default_rng(1)
    gaps = np.arange(adv, adv + delay + 1)
    begun = (rng.random(TRIALS) * rng.choice(gaps, TRIALS, p=gaps / gaps.sum())).astype(np.int32)
    ahead = rng.integers(0, 3 * scan, TRIALS, np.int32)
    times = []
    while len(begun):
        channel, place = np.divmod(begun + ahead + 2, scan)  # at the event's last packet
        channel %= 3
        heard = np.flatnonzero((place + channel - 2).view(np.uint32) < window)
        heard = heard[rng.random(len(heard)) < rho] if rho < 1 else heard
        times.append(begun[heard] + channel[heard] + 1)
        left = np.ones(len(begun), bool)
        left[heard] = False
        begun, ahead = begun[left], ahead[left]
        begun += rng.integers(adv, adv + delay + 1, len(begun), np.int32)
    return np.concatenate(times)


def against_numpy(row: dict[str, str]) -> bool:
    """A cost is CPU time times the square of the relative standard error."""
    given = {"delay_ms": "10", **dict(item.split("=") for item in row["parameters"].split())}
    names = "adv", "delay", "scan", "window"
    adv, delay, scan, window = (round(float(given[f"{name}_ms"]) / 0.625) for name in names)
    rho = float(row["rho"])
    means = {}

    def theirs() -> float:
        found: list[np.ndarray] = []
        seconds = cpu_seconds(lambda: found.append(numpy_ble(adv, delay, scan, window, rho)))
        means["NumPy"] = found[0].mean()
        return float(seconds * found[0].var() / TRIALS / found[0].mean() ** 2)

    def ours() -> float:
        found: list[rv.ttr_distribution] = []
        flags = keywords(row)
        seconds = cpu_seconds(lambda: found.append(rv.run(rv.load_scenario(**flags), "exact")))
        means["ettr"] = found[0].mean()
        return seconds * (found[0].standard_error() / found[0].mean()) ** 2

    own, other = best_of(3, ours, theirs)
    assert abs(means["ettr"] / means["NumPy"] - 1) < 0.02, means
    return target(f"{name_of(row)}: NumPy over ettr", other / own, least=3)


def main() -> bool:
    passes = [whole_command(row) for row in ROWS]
    passes.append(finer_slots("ble", adv_ms=1000, scan_ms=320, window_ms=30))
    passes.append(finer_slots("tsch", slotframe=7))
    sampled = [row for row in ROWS if row["policy"] == "ble" and " " not in row["rho"]]
    passes += map(against_numpy, sampled)
    return all(passes)


if __name__ == "__main__":
    sys.exit(not main())
