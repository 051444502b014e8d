# SPDX-License-Identifier: GPL-3.0-or-later
"""Networks whose nodes have their own channels, or their own clocks."""

from __future__ import annotations

import contextlib
import sys
import tempfile
from typing import Any

import numpy as np
from gnuradio import rendezvous as rv

import baselines
from harness import best_of, cpu_seconds, show, target
from networks import R, RHO, neighbours

NODES, TRIALS = 1000, 100
CHANNELS, SIZE, COMMON = 8, 4, 2
MODEL = rv.channel_model.slow(CHANNELS, RHO, R)
UNIFORM = rv.policy.uniform(CHANNELS)
RING = [(a + 1, b + 1) for a, row in enumerate(neighbours(NODES)) for b in row]


def cost(model: rv.channel_model, policy: rv.policy, trials: int, **network: Any) -> float:
    """CPU seconds per node and slot, with the log."""
    emulator = rv.emulator_settings(**network)
    settings = rv.node_settings(trials=trials, max_slots=10**6, effort=0)
    run = rv.simulation(model, policy, settings, emulator, log="log.jsonl", overwrite=True)
    seconds = cpu_seconds(lambda: run.run(1))
    return seconds / (emulator.nodes * trials * (run.summary().mean_ttr or 0))


def drawn_sets(trials: int) -> np.ndarray:
    """By trial and node. The channels are alike, so the first few can be the common ones."""
    keys = np.random.default_rng(1).random((trials, NODES, CHANNELS))
    keys[..., :COMMON] = -1
    return np.argsort(keys)[..., :SIZE].astype(np.uint8)


def numpy_cost(fixed: np.ndarray | None) -> float:
    slots: list[int] = []

    def run() -> None:
        sets = drawn_sets(TRIALS) if fixed is None else np.repeat(fixed, TRIALS, axis=0)
        slots.append(baselines.numpy_network(neighbours(NODES), CHANNELS, RHO, R, TRIALS, sets))

    return cpu_seconds(run) / (NODES * slots[0])


def own_sets() -> bool:
    ring: dict[str, Any] = {"nodes": NODES, "links": RING, "until": "all"}
    fixed = drawn_sets(1)
    drawing = UNIFORM.with_random_sets([SIZE, SIZE], COMMON, independent=True)
    costs = best_of(
        3,
        lambda: cost(MODEL, UNIFORM, TRIALS, sets=fixed[0].tolist(), **ring),
        lambda: numpy_cost(fixed),
        lambda: cost(MODEL, drawing, TRIALS, **ring),
        lambda: numpy_cost(None),
    )
    passes = []
    for name, (ours, theirs) in (("listed", costs[:2]), ("drawn", costs[2:])):
        show(f"{name} sets: simulate; NumPy", f"{1e9 * ours:.1f}; {1e9 * theirs:.1f} ns")
        passes.append(target(f"NumPy over simulate, {name} sets", theirs / ours, least=5))
    return all(passes)


def own_clocks(name: str, channels: int, trials: int, **network: Any) -> bool:
    model, policy = rv.channel_model.slow(channels, RHO, R), rv.policy.uniform(channels)
    aligned, unaligned = best_of(
        3,
        lambda: cost(model, policy, trials, **network),
        lambda: cost(model, policy, trials, random_offsets=True, clock_ppm=20, **network),
    )
    show(f"{name}: aligned; unaligned", f"{1e9 * aligned:.1f}; {1e9 * unaligned:.1f} ns")
    return target(f"unaligned over aligned, {name}", unaligned / aligned, most=3)


def main() -> bool:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return all(
            [
                own_sets(),
                own_clocks("ring of 1,000", 4, 200, nodes=NODES, links=RING, until="all"),
                own_clocks("clique of 50", 16, 200, nodes=50, until="mutual"),
            ]
        )


if __name__ == "__main__":
    sys.exit(not main())
