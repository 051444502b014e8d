# SPDX-License-Identifier: GPL-3.0-or-later
"""ettr --worst-case."""

from __future__ import annotations

import math
from typing import Any

from .. import _bindings as rv
from .._runs.experiment import Experiment
from .._runs.worst_case import WorstCase
from .._settings.naming import counted
from .._text.formats import warn
from .._text.times import Clock

_Rows = list[tuple[str, str]]


def _case_rows(case: dict[str, Any], sets_are_drawn: bool) -> _Rows:
    rows = []
    for name, node in zip(("first", "second"), case["nodes"]):
        lists = {
            "draws": node["draws"],
            "channels": node["available"] if sets_are_drawn else [],
            "labels": node["labels"],
        }
        parts = [f"{key} {','.join(map(str, values))}" for key, values in lists.items() if values]
        rows.append((f"  {name} node", "; ".join([f"from its slot {node['slot']}", *parts])))
    if case["channel"] is not None:
        rows.append(("  working channel", str(case["channel"])))
    return rows


def _mean(times: rv.worst_times, clock: Clock) -> str:
    if times.mean_ttr is not None:
        return clock.brief(times.mean_ttr, 10).removesuffix(" slots")
    return "not known exactly" if times.mttr_case else "none: the hops are drawn as it runs"


def find_worst_case(experiment: Experiment) -> WorstCase:
    found = WorstCase(experiment)
    warn(*found.caveats)
    return found


def describe_worst_case(
    found: WorstCase, sets_are_drawn: bool, clock: Clock
) -> tuple[dict[str, Any], _Rows]:
    """For the JSON, and for the table."""
    times = found.times
    offset = times.never_meet_offset
    data: dict[str, Any] = {"ideal_mean_ttr": times.mean_ttr, "never_meet_offset": offset}
    rows = []
    start = "any moment" if found.has_random_start else "the later node's start"
    for key, meaning in (
        ("mttr", f"on ideal channels from {start}"),
        ("mcttr", "if only one common channel works"),
    ):
        data.update({key + end: getattr(times, key + end) for end in ("", "_is_exact", "_case")})
        data[f"{key}_ms"] = clock.ms(data[key])
        time = f"{clock.whole(data[key]) if data[key] < math.inf else 'unbounded'}, {meaning}"
        if not data[f"{key}_is_exact"]:
            time = f"at least {time}; a lower bound from a search"
        rows.append((key.upper(), time))
        # An unbounded MTTR's case serves for both.
        if data[f"{key}_case"] and (key == "mttr" or math.isfinite(times.mttr)):
            rows += _case_rows(data[f"{key}_case"], sets_are_drawn)
    if found.depends_on_ids:
        rows.append(("Node ids", "1 and 2; others may take longer"))
    if times.mean_ttr is not None or not found.has_random_start:
        rows.append(("Ideal mean", _mean(times, clock)))
    if offset is not None:
        ahead = f"{'first' if offset > 0 else 'second'} node {counted(abs(offset), 'slot')} ahead"
        rows.append(("No sure meeting", f"with the {ahead if offset else 'nodes in step'}"))
    return data, rows
