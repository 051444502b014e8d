# SPDX-License-Identifier: GPL-3.0-or-later
"""Networks: cost against the number of nodes and against NumPy, and the receiver's capture."""

from __future__ import annotations

import contextlib
import os
import sys
import tempfile

import numpy as np
from gnuradio import blocks
from gnuradio import rendezvous as rv

import baselines
from harness import best_of, cpu_seconds, show, target

CHANNELS, RHO, R = 4, 0.8, np.array([0.1, 1])
MODEL = rv.channel_model.slow(CHANNELS, RHO, R)


def neighbours(nodes: int) -> np.ndarray:
    """Each node of a ring has two on either side."""
    return (np.arange(nodes)[:, None] + [1, 2, -2, -1]) % nodes


def simulate_cost(nodes: int, trials: int, means: dict[str, float]) -> float:
    """CPU seconds per node and slot."""
    links = [(a + 1, b + 1) for a, row in enumerate(neighbours(nodes)) for b in row]
    network = rv.emulator_settings(nodes=nodes, links=links, until="all")
    settings = rv.node_settings(trials=trials, max_slots=10**6)
    run = rv.simulation(
        MODEL, rv.policy.uniform(CHANNELS), settings, network, log="log.jsonl", overwrite=True
    )
    seconds = cpu_seconds(lambda: run.run(1))
    means[f"simulate {nodes}"] = np.mean(rv.read_log("log.jsonl")["ttr"])
    return seconds / (nodes * trials * means[f"simulate {nodes}"])


def numpy_cost(nodes: int, trials: int, means: dict[str, float]) -> float:
    slots: list[int] = []
    near = neighbours(nodes)
    seconds = cpu_seconds(
        lambda: slots.append(baselines.numpy_network(near, CHANNELS, RHO, R, trials))
    )
    means["numpy"] = slots[0] / trials
    return seconds / (nodes * slots[0])


def loopback_cost(nodes: int) -> float:
    """CPU seconds per node and slot, in a clique with as many channels as the larger has nodes."""
    model = rv.channel_model.markov(16, 0.8, 0.9, [0.01, 1])
    settings = rv.node_settings(trials=2400 // nodes)
    network = rv.emulator_settings(nodes=nodes)
    flowgraph = rv.loopback(model, rv.policy.uniform(16), settings, network, log=os.devnull)
    seconds = cpu_seconds(flowgraph.run)
    return seconds * settings.slot_samples / (nodes * flowgraph.emulator.nitems_written(0))


def chance_of_hearing(state: rv.physical_state, nodes: int) -> float:
    """That the first node hears the second in a slot, with all on one channel."""
    model, trials = rv.channel_model.fast(2, 1, [1, 1]), 6000
    # The crowd are neighbours of the first node alone, so it is the only one with collisions.
    links = [(1, other) for other in range(2, nodes + 1)]
    network = rv.emulator_settings(nodes=nodes, links=links, until="heard", states=[state] * 2)
    settings = rv.node_settings(trials=trials, max_slots=1)
    flowgraph = rv.loopback(model, rv.policy([1, 0]), settings, network, log=os.devnull)
    heard = blocks.message_debug()
    flowgraph.msg_connect(flowgraph.nodes[0], "beacon", heard, "store")
    flowgraph.run()
    slots = flowgraph.emulator.nitems_written(0) / settings.slot_samples
    return heard.num_messages() / (slots * (nodes - 1))


def capture() -> None:
    """Of two neighbours' beacons, a quarter share a mini-slot."""
    for name, state in (
        ("equal powers, 10 dB", rv.physical_state(snr_db=10)),
        ("Rayleigh fading, 10 dB", rv.physical_state(snr_db=10, fading="rayleigh")),
        ("Rayleigh fading, 25 dB", rv.physical_state(snr_db=25, fading="rayleigh")),
    ):
        share = 4 * chance_of_hearing(state, 3) / chance_of_hearing(state, 2) - 3
        show(f"colliding beacons that are decoded: {name}", f"{share:.2f}")


def main() -> bool:
    means: dict[str, float] = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        few, many, theirs, pair, crowd = best_of(
            3,
            lambda: simulate_cost(10, 60_000, means),
            lambda: simulate_cost(1000, 400, means),
            lambda: numpy_cost(1000, 400, means),
            lambda: loopback_cost(2),
            lambda: loopback_cost(16),
        )
    show(
        "simulate, 10 and 1,000 nodes; NumPy",
        f"{1e9 * few:.1f} and {1e9 * many:.1f}; {1e9 * theirs:.1f} ns",
    )
    show(
        "mean TTR of 1,000 nodes, by simulate and NumPy",
        f"{means['simulate 1000']:.0f} and {means['numpy']:.0f}",
    )
    show("loopback, 2 and 16 nodes", f"{1e6 * pair:.1f} and {1e6 * crowd:.1f} us")
    capture()
    return all(
        [
            target("simulate's cost per node and slot, 1,000 nodes over 10", many / few, most=2),
            target("NumPy over simulate on one thread, 1,000 nodes", theirs / many, least=5),
            target("loopback's cost per node and slot, 16 nodes over 2", crowd / pair, most=1.5),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main())
