# SPDX-License-Identifier: GPL-3.0-or-later
"""sweep --max-duty-cycle."""

from __future__ import annotations

from typing import Any

from .._files.sweep_results import read_results
from .._files.sweep_table import DUTY_CYCLES, SweepTable, slot_seconds_of
from .._plots.metrics import METRICS
from .._plots.tradeoff import Tradeoff, duty_column, slots_of
from .._sweeps.notes import describe_point
from .._text.times import Clock, percent

_MOST_LISTED = 12


def _describe(table: SweepTable, place: int, metric: str) -> list[tuple[str, str]]:
    row, title = table.rows[place], METRICS[metric].title
    time = Clock.stated(slot_seconds_of(row)).brief(slots_of(row, metric) or 0)
    first, other = (percent(row[name]) for name in DUTY_CYCLES)
    return [
        ("Best", describe_point(table.labels[place])),
        ("", f"{title} {time}; duty cycle {first} at node 1 and {other} at its peer"),
    ]


def _why_none(table: SweepTable, budget: list[float]) -> str:
    for name, node, most in zip(DUTY_CYCLES, ("node 1", "the peer"), (budget[0], budget[-1])):
        least = min((row[name] for row in table.rows if row.get(name) is not None), default=0)
        if least > most:
            is_listener = least == 1 and node == "node 1"
            hint = f"; to limit only the others, give 100%,{percent(budget[-1])}"
            text = f"the lowest duty cycle at {node} is {percent(least)}"
            return text + hint if is_listener else text
    return f"no point with a known time is within {' and '.join(map(percent, budget))}"


def rank_points(
    table: SweepTable, metric: str, x: str | None, budget: list[float] | None
) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """Adds the columns pareto and best to the table. Returns what is said of the best."""
    if not budget and not duty_column(x):
        return {}, []
    found = Tradeoff(*read_results(table)[1:], metric, duty_column(x), budget)
    marks = [("pareto", found.pareto), ("best", set(found.best))]
    for name, places in marks if budget else marks[:1]:
        table[name] = [k in places for k in range(len(table.rows))]
        table.rows = [{**row, name: mark} for row, mark in zip(table.rows, table[name])]
    if not budget:
        return {}, []
    if not found.best:
        return {"best": None}, [("Best", f"none: {_why_none(table, budget)}")]
    first = found.best[0]
    best = {name: table[name][first] for name in table if name not in ("pareto", "best")}
    rows = [row for k in sorted(found.best[:_MOST_LISTED]) for row in _describe(table, k, metric)]
    if len(found.best) > _MOST_LISTED:
        rows.append(("", "the column best marks that for each of the other conditions"))
    return {"best": best}, rows
