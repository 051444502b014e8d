# SPDX-License-Identifier: GPL-3.0-or-later
"""Which points of a sweep trade time against duty cycle best."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Sequence

from .._errors import setting_error
from .._files.sweep_table import DUTY_CYCLES, slot_seconds_of
from .._settings import parts
from .._settings.elements import split_element
from .metrics import Row

# A designer does not choose these, so points that differ in one of them are not rivals.
_CONDITIONS = {"level", "seed"}.union(
    *(part.declared() for part in (parts.Model, parts.Network, parts.Timing, parts.Emulation))
)


def duty_column(x: str | None) -> str | None:
    """The column that `x` names, if it is a duty cycle."""
    name = (x or "").replace("-", "_")
    return name if name in DUTY_CYCLES else None


def slots_of(row: Row, metric: str) -> float | None:
    """The metric, unless it is infinite, not known, or only a lower bound."""
    value = row.get("max_ttr" if metric == "max" else "ettr" if metric == "mean" else metric)
    if metric == "mean" and value is None and not row.get("censored"):
        value = row.get("mean_ttr")
    is_bound = row.get(f"{metric}_is_exact") is False or (metric == "max" and row.get("censored"))
    return None if value is None or is_bound or math.isinf(value) else float(value)


class Tradeoff:
    """`pareto` has the places of the points that no rival beats on both counts. `best` has that of
    the quickest within the budget in each group of rivals, the quickest of all first."""

    def __init__(
        self,
        labels: Sequence[dict[str, str]],
        rows: Sequence[Row],
        metric: str,
        column: str | None,
        budget: Sequence[float] | None,
    ) -> None:
        duty = {k: row.get(column or DUTY_CYCLES[0]) for k, row in enumerate(rows)}
        shares = {k: share for k, share in duty.items() if share is not None}
        found = {k: slots_of(rows[k], metric) for k in shares}
        lengths = {k: slot_seconds_of(rows[k]) for k in found if found[k] is not None}
        if any(lengths.values()) and not all(lengths.values()):
            raise setting_error(
                "slot_seconds",
                "is required to rank the points, as only some of them have a known slot length",
            )
        times = {k: (found[k] or 0) * (length or 1) for k, length in lengths.items()}
        groups = defaultdict(list)
        for k in sorted(times, key=lambda k: (times[k], shares[k])):
            own = labels[k].items()
            groups[tuple(t for name, t in own if split_element(name)[0] in _CONDITIONS)].append(k)
        self.pareto: set[int] = set()
        self.best: list[int] = []
        for group in groups.values():
            least = math.inf, math.inf  # the lowest duty cycle so far, and its time
            for k in group:
                if (shares[k], times[k]) <= least:
                    least = shares[k], times[k]
                    self.pareto.add(k)
            self.best += [k for k in group if budget and self._is_within(rows[k], budget)][:1]
        self.best.sort(key=times.__getitem__)

    @staticmethod
    def _is_within(row: Row, budget: Sequence[float]) -> bool:
        shares = (row.get(name) for name in DUTY_CYCLES)
        limits = (most * (1 + 1e-9) for most in (budget[0], budget[-1]))
        return all(share is not None and share <= most for share, most in zip(shares, limits))
