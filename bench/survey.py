# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's speed against pandas, and its promises against the part held back."""

from __future__ import annotations

import contextlib
import datetime
import io
import os
import pathlib
import subprocess
import sys
import tempfile
from typing import Any

import numpy as np
from gnuradio import rendezvous as rv

from files import cost
from harness import best_of, show, target

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "tests" / "python"))
from synthetic_bands import long_tailed_states, markov_states  # noqa: E402

PARSE = """
import sys, time, pandas
start = time.process_time()
pandas.read_csv(sys.argv[1], header=None)
print(time.process_time() - start)
"""
STEPS, LONG_RUN, BANDS = 8000, 100_000, 40


def write_sweeps(path: str, low_mhz: int, high_mhz: int, size: int) -> None:
    """As hackrf_sweep does by default: five unaveraged bins of 1 MHz to a row, out of order."""
    rng = np.random.default_rng(1)
    lows = [low + k for low in range(low_mhz, high_mhz, 20) for k in (0, 10, 5, 15)]
    step = datetime.timedelta(seconds=len(lows) / 1600)
    free = markov_states(rng, size // 100 // len(lows), rng.uniform(0.3, 1, len(lows)), 0.7)
    with open(path, "w") as file:
        for k, states in enumerate(free):
            stamp = f"{datetime.datetime(2024, 1, 1) + k * step:%Y-%m-%d, %H:%M:%S.%f}"
            means = np.where(states, 1e-6, 1e-3)[:, None]
            for low, row in zip(lows, 10 * np.log10(means * rng.exponential(size=(len(lows), 5)))):
                levels = ", ".join(f"{level:.2f}" for level in row.tolist())
                file.write(
                    f"{stamp}, {low * 10**6}, {(low + 5) * 10**6}, 1000000.00, 20, {levels}\n"
                )


def speed(path: str, low_mhz: int, high_mhz: int) -> bool:
    write_sweeps(path, low_mhz, high_mhz, 300 * 10**6)
    ours, theirs = best_of(
        3,
        lambda: cost("survey", "--from", path)[1],
        lambda: float(subprocess.check_output([sys.executable, "-c", PARSE, path])),
    )
    show(
        f"300 MB of {low_mhz} to {high_mhz} MHz",
        f"{ours:.2f} s; pandas parses it in {theirs:.2f} s",
    )
    return target("the whole command over pandas.read_csv alone", ours / theirs, most=1)


def quiet_survey(path: str, **settings: Any) -> dict[str, Any]:
    with contextlib.redirect_stderr(io.StringIO()):
        return rv.survey(path, **settings)


def promises(result: dict[str, Any]) -> list[float]:
    held = result["held_back"]
    two_states = [result["two_state_ettr"], held["two_state_ettr"]]
    return [result["ettr"], held["ettr"], *two_states, result["uniform_ettr"], held["uniform_ettr"]]


def show_promises(label: str, figures: Any) -> None:
    show(label, "{:.2f}, {:.2f}; {:.2f}, {:.2f}; {:.2f}, {:.2f}".format(*figures))


def long_tails(path: str, shape: float, together: float) -> bool:
    rows, covered = [], 0
    for seed in range(BANDS):
        rng = np.random.default_rng(seed)
        free = long_tailed_states(rng, STEPS + LONG_RUN, 4, shape, together=together)
        np.savetxt(path, np.where(free[:STEPS], -95, -60), "%d", ",")
        result = quiet_survey(path)
        rows.append(promises(result))
        band = rv.channel_model.trace(free[STEPS:].astype(int).tolist(), result["r"])
        truth = rv.ttr_distribution(band, rv.policy(result["p"]), result["slot_efficiency"]).mean()
        covered += result["ettr_ci95"][0] <= truth <= result["ettr_ci95"][1]
    means = np.mean(rows, axis=0)
    show_promises(f"Pareto {shape}, together {together:.0%} of the time: mean of {BANDS}", means)
    show("the interval covers the long-run ETTR in", f"{covered} of {BANDS}")
    return target("held back, over the two-state model's", means[1] / means[3], most=1.05)


def recordings(folder: str) -> None:
    for path in sorted(pathlib.Path(folder).iterdir()):
        with contextlib.suppress(ValueError):
            result = quiet_survey(str(path))
            if not result["p"]:
                result = quiet_survey(str(path), channels=4, time_step=1e-3)
            if result["held_back"] and path.suffix != ".sigmf-data":
                show_promises(f"{path.name} ({result['fit']})", promises(result))


def main() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "band.csv")
        results = [speed(path, 0, 6000), speed(path, 2400, 2480)]
        print("  promised, held back: this model; the two-state model; uniform hopping")
        results += [long_tails(path, *form) for form in ((1.2, 0), (1.5, 0), (1.8, 0.5))]
    if "RENDEZVOUS_RECORDINGS" in os.environ:
        recordings(os.environ["RENDEZVOUS_RECORDINGS"])
    return all(results)


if __name__ == "__main__":
    sys.exit(not main())
