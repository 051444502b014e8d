# SPDX-License-Identifier: GPL-3.0-or-later
"""The results of a sweep."""

from __future__ import annotations

import csv
import io
import math
import re
from typing import Any, Dict, List, Mapping

from .sweep_grid import Axis, grid, labels_of

QUANTILES = {"q50": 0.5, "q90": 0.9, "q99": 0.99}
WORST_CASES = ("mttr", "mttr_is_exact", "mcttr", "mcttr_is_exact")
FOR_TWO_IDS = "the worst case is for the node ids 1 and 2"
CLIPPED = "the receiver clipped, so the SNR may read too low; lower the gains"
UNHEARD = "the nodes did not hear each other"
STOPPED = "the sweep stopped after"
NO_PERIOD = "the plug-in sets no period, so the nodes share a clock"
ON_RADIOS = tuple(
    "mean_snr_db rx_gain tx_gain peer_rx_gain peer_tx_gain faulty abandoned air_seconds "
    "trials_asked complete virtual reason".split()
)
OF_NETWORKS = ("until", "links")
DUTY_CYCLES = ("duty_cycle", "peer_duty_cycle")
# Where a slot's length is known, each of these has a column in milliseconds too.
TIMES = ("ettr", "mean_ttr", "ci95_low", "ci95_high", "max_ttr", *QUANTILES, "mttr", "mcttr")
IN_MS = tuple(f"{name}_ms" for name in TIMES)
_OF_TRADEOFFS = ("pareto", "best")
COLUMNS = (
    "ettr",
    "prediction",
    "mean_ttr",
    "ci95_low",
    "ci95_high",
    "trials",
    "censored",
    "max_slots",
    "verdict",
    "slot_efficiency",
    "p",
    "r_factor",
    "r_factor_low",
    "r_factor_high",
    "ettr_standard_error",
    "miss_probability",
    "max_ttr",
    *QUANTILES,
    *WORST_CASES,
    *ON_RADIOS,
    "skipped",
    "note",
    *OF_NETWORKS,
    *DUTY_CYCLES,
    "slot_seconds",
    *IN_MS,
    *_OF_TRADEOFFS,
)
_IF_ASKED_FOR = {"miss_probability", *WORST_CASES, *ON_RADIOS, *OF_NETWORKS, "slot_seconds", *IN_MS}
_IF_ASKED_FOR.update(_OF_TRADEOFFS)


def plain(label: str) -> float | str | None:
    """A swept value as a number, if it is one."""
    try:
        value = int(label) if label.isdigit() else float(label)
    except ValueError:
        return label or None
    return value if isinstance(value, int) or math.isfinite(value) else label


def slot_seconds_of(row: Mapping[str, Any]) -> float:
    """By the times that the row has in both units; otherwise 0."""
    for slots, ms in ((row.get(name), row.get(f"{name}_ms")) for name in TIMES):
        if slots and ms and math.isfinite(slots):
            return float(f"{ms / slots / 1e3:.6g}")
    return 0.0


class SweepTable(Dict[str, List[Any]]):
    """Columns by name, the swept settings first. pandas.DataFrame accepts it."""

    def __init__(self, axes: list[Axis], by_index: Mapping[int, dict[str, Any]]) -> None:
        """A point that has no row is left out."""
        steps, indices = grid(axes), sorted(by_index)
        self.axes = axes
        self.rows = rows = [by_index[index] for index in indices]
        self.labels = [labels_of(steps[index]) for index in indices]
        for name in self.labels[0]:
            self[name] = [plain(labels[name]) for labels in self.labels]
        for name in COLUMNS:
            if name not in _IF_ASKED_FOR or any(name in row for row in rows):
                self.setdefault(name, [row.get(name) for row in rows])


def _cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula is marked as text."""
    if isinstance(value, list):
        return " ".join(f"{x:.6g}" for x in value)
    is_formula = isinstance(value, str) and value.lstrip()[:1] in tuple("=+-@")
    return (
        f"'{value}" if is_formula and not re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?", value) else value
    )


def as_csv(table: SweepTable) -> str:
    """The swept settings are written as the user wrote them."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table)
    for labels, row in zip(table.labels, table.rows):
        writer.writerow(_cell(labels.get(name, row.get(name))) for name in table)
    return text.getvalue()
