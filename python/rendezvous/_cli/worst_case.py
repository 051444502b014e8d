# SPDX-License-Identifier: GPL-3.0-or-later
"""ettr --worst-case."""

from __future__ import annotations

from typing import Any

from .. import _bindings as rv
from .._runs.experiment import Experiment
from .._runs.network import has_network
from .._text.formats import figure, warn


def _slots(count: float) -> str:
    return "unbounded" if count == float("inf") else f"{count:,.0f} slot{'s' * (count != 1)}"


def worst_case(experiment: Experiment) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """For the JSON, and for the table."""
    if not experiment.is_aligned():
        warn("the worst case is for aligned slots, and leaves out the slot offset and the drift")
    if has_network(experiment.network):
        warn("the worst case is for two nodes alone, and leaves out the network and the jammer")
    times = rv.worst_case(experiment.policy, experiment.peer_policy)
    mean, offset = times.mean_ttr, times.never_meet_offset
    rows = [
        ("MTTR", f"{_slots(times.mttr)}, on ideal channels from the later node's start"),
        ("MCTTR", f"{_slots(times.mcttr)}, if only one common channel works"),
        ("Ideal mean", "none: the hops are drawn as it runs" if mean is None else figure(mean, 10)),
    ]
    if offset is not None:
        ahead = f"{'first' if offset > 0 else 'second'} node {_slots(abs(offset))} ahead"
        rows.append(("No sure meeting", f"with the {ahead if offset else 'nodes in step'}"))
    data = {"mttr": times.mttr, "mcttr": times.mcttr, "ideal_mean_ttr": mean}
    return {**data, "never_meet_offset": offset}, rows
