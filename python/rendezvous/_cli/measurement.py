# SPDX-License-Identifier: GPL-3.0-or-later
"""The result of a measurement. A run and a later report of its log both come here."""

from __future__ import annotations

import os
from typing import Any

from .. import _bindings as rv
from .._text.formats import count_links, table
from .._text.summaries import (
    describe_folded,
    log_row,
    radio_delays,
    radio_gains,
    result_rows,
    setting_rows,
    worth_showing,
)
from .output import Result

_FIELDS = (
    "ettr",
    "trials",
    "censored",
    "mean_ttr",
    "ci95",
    "ci95_reason",
    "verdict",
    "reason",
    "p_value",
    "slot_efficiency",
    "max_slots",
    "prediction",
    "ettr_standard_error",
    "restricted_ettr",
    "faulty",
    "faults",
    "probes",
    "linked",
    "mean_link_time",
    "slot_seconds",
    "air_seconds",
    "abandoned",
    "learning_curve",
    "r_factor",
    "r_factor_ci95",
    "max_ttr",
    "q50",
    "q90",
    "q99",
    "complete",
    "trials_asked",
    "mean_snr_db",
)


def _in_ms(summary: rv.summary, slots: float | None) -> float | None:
    return None if slots is None else 1e3 * slots * summary.slot_seconds


def summary_data(summary: rv.summary) -> dict[str, Any]:
    node = summary.settings["nodes"][0]
    emulator = summary.settings["emulator"] or {}
    data = {"p": node["p"], "policy": node["policy"]}
    data.update((name, getattr(summary, name)) for name in _FIELDS)
    for name in ("mean_ttr", "ettr", "mean_link_time", "max_ttr", "q50", "q90", "q99"):
        data[f"{name}_ms"] = _in_ms(summary, data[name])
    data["duty_cycle"] = summary.duty_cycle or None
    return {
        **data,
        "verdict_level": rv.verdict_level,
        "level": summary.settings["level"],
        "seed": node["seed"],
        "no_period": summary.settings.get("no_period", False),
        "radios": [{**a, **b} for a, b in zip(radio_delays(summary), radio_gains(summary))],
        "run_id": summary.settings.get("run_id"),
        **{key: emulator.get(key, usual) for key, usual in (("nodes", 2), ("jammed_channels", []))},
        "links": count_links(emulator),
    }


def measurement_result(segments: list[rv.summary], log: str) -> Result:
    """The JSON describes the last segment, and lists them all if there are several."""
    data: dict[str, Any] = {**summary_data(segments[-1]), "log": None if log == os.devnull else log}
    if len(segments) > 1:
        data["segments"] = [summary_data(segment) for segment in segments]
        data["complete"] = all(segment.complete for segment in segments)
    rows: list[tuple[str, str]] = []
    shown = worth_showing(segments)
    for place in shown:
        if len(segments) > 1:
            rows.append(("Segment", f"{place + 1} of {len(segments)}"))
        rows += setting_rows(segments[place]) + result_rows(segments[place])
        if len(segments) > 1:
            rows.append(("", ""))
    if len(shown) < len(segments):
        rows.append(("Not shown", f"{describe_folded(segments, shown)}; see --segment"))
    passes = all(segment.verdict == "agrees" and segment.complete for segment in segments)
    return Result(data, table(rows + [log_row(log)]), passes)
