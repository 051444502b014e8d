#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Redraws the figures in the paper by Chang, Lee, Lin and Wang, and recomputes its two tables.

It also proves how far the paper's two approximate policies are from the optimum. The tables are
printed, and the figures are written to one image file.
"""

from __future__ import annotations

import argparse
import csv
import pathlib
import sys

import numpy as np
from gnuradio import rendezvous as rv
from matplotlib.figure import Figure

# The paper's printed values.
TABLES = pathlib.Path(__file__).resolve().parents[1] / "tests" / "data"


def slow(channels: int, rho: float, r0: float) -> rv.channel_model:
    return rv.channel_model.slow(channels, rho, [r0, 1])


def ettr(model: rv.channel_model, policy: rv.policy) -> float:
    return float(rv.ttr_distribution(model, policy).mean())


def lower_bound(model: rv.channel_model) -> float:
    """A proved lower bound on the ETTR of every blind policy."""
    proof = rv.optimum_proof(model, rv.policy.optimal(model), gap=1e-6)
    proof.refine(seconds=10)
    return proof.lower_bound


def rows(name: str) -> list[dict[str, str]]:
    with open(TABLES / name, newline="") as file:
        return list(csv.DictReader(file))


def draw(image: pathlib.Path) -> None:
    figure = Figure(figsize=(11, 6), layout="constrained")
    panels = figure.subplot_mosaic("abe;cde", gridspec_kw={"width_ratios": [1, 1, 1.5]})
    p1 = np.linspace(0, 1, 401)
    for key, rho, r0 in zip("abcd", (0.9, 0.9, 0.3, 0.3), (0.01, 0.001) * 2):
        panels[key].plot(p1, [ettr(slow(2, rho, r0), rv.policy([x, 1 - x])) for x in p1])
        panels[key].set(title=f"$\\rho$ = {rho}, r(0) = {r0}", xlabel="$p_1$", ylabel="ETTR")
    bad = np.logspace(-5, -1, 161)
    for rho in (0.1, 0.3, 0.5, 0.7, 0.9):
        best = [rv.policy.optimal(slow(2, rho, r0)).p[0] for r0 in bad]
        panels["e"].semilogx(bad, best, label=f"$\\rho$ = {rho}")
    panels["e"].set(title="The best $p_1$ for two channels", xlabel="r(0)", ylabel="$p_1$")
    panels["e"].legend()
    figure.savefig(image, dpi=120)


def print_table_1() -> None:
    print("Table 1: the best p for three channels")
    layout = "{:>4} {:>8}  {:<18}{:>11}  {:<18}{:>11}"
    print(layout.format("rho", "log10 r0", "printed p", "its ETTR", "best p found", "its ETTR"))
    for row in rows("table1.csv"):
        model = slow(3, float(row["rho"]), 10 ** float(row["log10_r0"]))
        printed = rv.policy([float(x) for x in row["printed_p"].split()])
        best = rv.policy.optimal(model)
        found = " ".join(f"{x:.3f}" for x in best.p)
        theirs, ours = (f"{ettr(model, policy):.3f}" for policy in (printed, best))
        print(layout.format(row["rho"], row["log10_r0"], row["printed_p"], theirs, found, ours))


def print_table_2() -> None:
    print("\nTable 2: ETTR for four channels")
    titles = ("r0", "rho", "printed A1", "Algorithm 1", "printed grid", "grid", "optimal")
    print("".join(f"{title:>13}" for title in titles))
    for row in rows("table2.csv"):
        model = slow(4, float(row["rho"]), float(row["r0"]))
        improved, grid, optimal = (
            f"{ettr(model, policy):.2f}"
            for policy in (
                rv.policy.improved(model),
                rv.policy.grid(model, 0.001),
                rv.policy.optimal(model),
            )
        )
        cells = (
            row["r0"],
            row["rho"],
            row["printed_algorithm1"],
            improved,
            row["printed_grid"],
            grid,
            optimal,
        )
        print("".join(f"{cell:>13}" for cell in cells))


def print_gaps() -> None:
    print("\nFor Table 2's models, the most by which each ETTR can exceed the optimum")
    titles = ("r0", "rho", "lower bound", "Algorithm 1", "1 + epsilon")
    print("".join(f"{title:>13}" for title in titles))
    for row in rows("table2.csv"):
        model = slow(4, float(row["rho"]), float(row["r0"]))
        least = lower_bound(model)
        policies = (rv.policy.improved(model), rv.policy.epsilon(model, 0.2))
        gaps = (f"{ettr(model, policy) / least - 1:.2%}" for policy in policies)
        print("".join(f"{cell:>13}" for cell in (row["r0"], row["rho"], f"{least:.2f}", *gaps)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "image",
        nargs="?",
        type=pathlib.Path,
        default="paper_figures.png",
        metavar="IMAGE",
        help="the image file to write, which must not exist yet (default: %(default)s)",
    )
    image: pathlib.Path = parser.parse_args().image
    if image.exists():
        sys.exit(f"{image} exists; name another file")
    print_table_1()
    print_table_2()
    print_gaps()
    draw(image)
    print(f"\nThe figures are in {image}")


if __name__ == "__main__":
    main()
