# SPDX-License-Identifier: GPL-3.0-or-later
"""The tables and the figure of docs/validation.md."""

from __future__ import annotations

import argparse
import csv
import gzip
import json
import math
import subprocess
from typing import Any

from gnuradio import rendezvous as rv
from matplotlib.figure import Figure

from harness import program
from protocols import ROWS, keywords

# The reception rates are from the motes' logs of beacons. Nothing is fitted to the times.
MOTES = "--policy tsch --nodes 5 --until any --rho 1 --r 0,0.934".split()
CAPTURE = "--capture=0.965,0.825,0.681"


def motes(path: str, channels: str, dwell_ms: str, *more: str) -> dict[str, Any]:
    flags = [f"--channels={channels}", f"--parameters=slotframe=101,send=0.25,dwell_ms={dwell_ms}"]
    command = [program("apps/gr_rendezvous"), "ettr", "--json", f"--measured={path}"]
    return dict(json.loads(subprocess.check_output([*command, *MOTES, *flags, *more])))


def draw(results: dict[tuple[str, str], dict[str, Any]], path: str) -> None:
    figure = Figure(figsize=(7, 2.6), layout="constrained")
    counts = list(dict.fromkeys(channels for channels, _ in results))
    for axes, count in zip(figure.subplots(1, len(counts), squeeze=False)[0], counts):
        own = {int(dwell) / 1e3: found for (n, dwell), found in results.items() if n == count}
        predicted = [found["ettr_ms"] / 1e3 for found in own.values()]
        ends = [[p * end for end in at["ratio_ci95"]] for p, at in zip(predicted, own.values())]
        measured = [found["measured_mean_ms"] / 1e3 for found in own.values()]
        axes.plot(list(own), predicted, color="#c8501e", label="Predicted")
        axes.plot(list(own), measured, "o", ms=3, color="#0b5fa5", label="Motes, 95% interval")
        axes.vlines(list(own), *zip(*ends), color="#0b5fa5", linewidth=1)
        axes.set(xlabel="Time on each channel (s)", ylabel="Mean joining time (s)", ylim=(0, None))
        axes.set_title(f"{count} channels", fontsize=10)
        axes.legend(frameon=False, fontsize=8, loc="lower left")
    figure.savefig(path, dpi=130)


def against_motes(path: str, plot: str | None) -> bool:
    with gzip.open(path, "rt") if path.endswith(".gz") else open(path) as file:
        pairs = {(row["channels"], row["dwell_ms"]) for row in csv.DictReader(file)}
    conditions = sorted(pairs, key=lambda pair: [*map(int, pair)])
    results = {own: motes(path, *own, CAPTURE) for own in conditions}
    without = {own: motes(path, *own) for own in conditions}
    print("| Prediction over measurement | Mean | rms | Worst |\n|---|---|---|---|")
    spreads = {}
    for name, found, key in (
        ("mean", results, ""),
        ("median", results, "0.5"),
        ("90% time", results, "0.9"),
        ("99% time", results, "0.99"),
        ("mean, with no capture", without, ""),
    ):
        errors = [
            own["predicted_quantiles_ms"][key] / own["measured_quantiles_ms"][key] - 1
            if key
            else 1 / own["ratio"] - 1
            for own in found.values()
        ]
        mean, spreads[name] = sum(errors) / len(errors), math.hypot(*errors) / len(errors) ** 0.5
        print(f"| {name} | {mean:+.1%} | {spreads[name]:.1%} | {max(errors, key=abs):+.1%} |")
    covered = sum(low <= 1 <= high for low, high in (own["ratio_ci95"] for own in results.values()))
    print(f"\nThe ratio's interval holds 1 in {covered} of {len(results)} conditions.\n")
    if plot:
        draw(results, plot)
    return spreads["mean"] <= 0.07


def against_simulators() -> None:
    print("| Protocol | Parameters | rho | Source | Its mean (s) | Mean | Median | 90% time |")
    print("|---" * 8 + "|")
    for row in ROWS:
        scenario = rv.load_scenario(**keywords(row))
        ttr, slot_ms = rv.run(scenario, "exact"), 1e3 * scenario.policy.slot_seconds
        ours = {"mean_ms": ttr.mean(), "q50_ms": ttr.quantile(0.5), "q90_ms": ttr.quantile(0.9)}
        errors = [f"{slots * slot_ms / float(row[key]) - 1:+.1%}" for key, slots in ours.items()]
        cells = [f"`{row['policy']}`, {row['channels']} channels", row["parameters"], row["rho"]]
        cells += [row["source"], f"{float(row['mean_ms']) / 1e3:.3g}", *errors]
        print(f"| {' | '.join(cells)} |")


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("times", nargs="?", help="the motes': channels, dwell_ms and joining_s")
    parser.add_argument("--plot", metavar="FILE", help="draw their means and the prediction")
    arguments = parser.parse_args()
    passes = not arguments.times or against_motes(arguments.times, arguments.plot)
    against_simulators()
    return passes


if __name__ == "__main__":
    raise SystemExit(not main())
