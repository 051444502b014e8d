# SPDX-License-Identifier: GPL-3.0-or-later
"""How long the search and the proof of its policy take, by the clock, on every core."""

from __future__ import annotations

import csv
import pathlib
import sys
import time

from gnuradio import rendezvous as rv

from harness import show, target

TABLES = pathlib.Path(__file__).resolve().parents[1] / "tests" / "data"


def prove(
    model: rv.channel_model, gap: float, limit: float, deadline: int = 0
) -> tuple[float, float]:
    """The seconds taken, and the gap reached within `limit` of them."""
    start = time.perf_counter()
    best = rv.policy.optimal(model, deadline=deadline)
    proof = rv.optimum_proof(model, best, gap, deadline=deadline)
    while proof.refine(0.1) and time.perf_counter() - start < limit:
        pass
    return time.perf_counter() - start, proof.gap


def within(label: str, models: list[rv.channel_model], gap: float, limit: float) -> bool:
    runs = [prove(model, gap, limit) for model in models]
    seconds, reached = max(run[0] for run in runs), max(run[1] for run in runs)
    show(label, f"{reached:.4%} in {seconds:.3f} s")
    return target("its time limit over that", limit / seconds * (reached <= gap), least=1)


def paper_models() -> list[rv.channel_model]:
    models = []
    for name in ("table1.csv", "table2.csv"):
        for row in csv.DictReader((TABLES / name).read_text().splitlines()):
            r0 = float(row["r0"]) if "r0" in row else 10 ** float(row["log10_r0"])
            models.append(rv.channel_model.slow(int(row["channels"]), float(row["rho"]), [r0, 1]))
    return models


def main() -> None:
    slow, r = rv.channel_model.slow, [0.001, 1]
    results = [
        within("the slowest row of the paper's Tables 1 and 2", paper_models(), 1e-4, 1),
        within("16 slow channels", [slow(16, 0.5, r)], 0.01, 10),
    ]
    for label, model in {
        "32 slow channels": slow(32, 0.5, r),
        "64": slow(64, 0.5, r),
        "256": slow(256, 0.5, r),
        "64, with rho 0.1 and r(0) 0.00001": slow(64, 0.1, [1e-5, 1]),
        "16, with rho from 0.3 to 0.6": slow(16, [0.3 + 0.02 * k for k in range(16)], r),
        "16 Markov channels, omega 0.99": rv.channel_model.markov(16, 0.5, 0.99, r),
        "the same, omega 0.99999": rv.channel_model.markov(16, 0.5, 0.99999, r),
        "4 chains that cycle through 3 states": rv.channel_model.markov_chains(
            4, [[[0.9, 0.1, 0], [0, 0.9, 0.1], [0.1, 0, 0.9]]], [0, 0.1, 1]
        ),
    }.items():
        seconds, reached = prove(model, 0.01, 10)
        show(label, f"{reached:.2%} in {seconds:.2f} s")
    seconds, reached = prove(rv.channel_model.markov(16, 0.5, 0.99, r), 0.01, 10, deadline=50)
    show("16 Markov channels, omega 0.99, deadline 50", f"{reached:.2%} in {seconds:.2f} s")
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
