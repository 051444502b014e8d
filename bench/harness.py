# SPDX-License-Identifier: GPL-3.0-or-later
"""What the benchmarks share. Each target is a ratio of figures from the same run."""

from __future__ import annotations

import os
import time
from typing import Callable


def program(path: str) -> str:
    """A program in the build tree."""
    return os.path.join(os.environ["RENDEZVOUS_BUILD_DIR"], path)


def cpu_seconds(work: Callable[[], object]) -> float:
    """CPU time of all threads."""
    start = time.process_time()
    work()
    return time.process_time() - start


def best_of(rounds: int, *measures: Callable[[], float]) -> list[float]:
    """The least of each cost. The measures alternate, so that drift touches all alike."""
    costs = [[measure() for measure in measures] for _ in range(rounds)]
    return [min(column) for column in zip(*costs)]


def show(label: str, value: str) -> None:
    print(f"  {label:<62} {value}", flush=True)


def target(label: str, ratio: float, least: float = 0.0, most: float = float("inf")) -> bool:
    held = least <= ratio <= most
    bound = f"at least {least:g}" if least else f"at most {most:g}"
    show(label, f"{ratio:,.2f}  (target {bound}: {'met' if held else 'MISSED'})")
    return held
