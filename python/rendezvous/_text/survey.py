# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's results in words."""

from __future__ import annotations

import math
from typing import Any, Iterable

from .formats import figure, printable, table
from .optima import describe_robust
from .times import duration

STRIP_COLUMNS = 40
_SHADES = " .:+#"


def _slots(count: float) -> str:
    text = figure(count, 3)
    return f"{text} slot{'s' if text != '1' else ''}"


def _strip(shares: Iterable[float]) -> str:
    last = len(_SHADES) - 1
    marks = ("?" if math.isnan(x) else _SHADES[math.ceil(x * last - 0.08)] for x in shares)
    return f"|{''.join(marks)}|"


def channel_labels(data: dict[str, Any]) -> tuple[str, list[str]]:
    """A title, and what it is for each channel."""
    if data["frequencies"]:
        return "MHz", [f"{hz / 1e6:.9g}" for hz in data["frequencies"]]
    return "Title", [name[:20] for name in data["names"] or [""] * len(data["free"])]


def _channels(data: dict[str, Any], busy: Any) -> str:
    title, labels = channel_labels(data)
    rows = [["Channel", title, "Free", "Correlation time", "p", "Busy over time"]]
    for k, (free, seconds) in enumerate(zip(data["free"], data["correlation_seconds"])):
        memory = "-" if free in (0, 1) else "none seen"
        if seconds is not None:
            memory = f"{duration(seconds)}, {_slots(seconds / data['slot_seconds'])}"
        p = figure(data["p"][k], 3) if data["p"] else "-"
        p += ", in doubt" if k in data["doubted"] else ""
        memory += ", in doubt" if k in data["doubted"] and "policy" in data else ""
        rows.append([str(k), labels[k], f"{free:.3f}", memory, p, _strip(busy[k % len(busy)])])
    if "policy" in data:
        rows = [row[:4] + row[5:] for row in rows]
    return table([row if any(labels) else row[:1] + row[2:] for row in rows])


def _recording_rows(data: dict[str, Any], threshold_is_given: bool) -> list[tuple[str, str]]:
    step, slot, unit = data["step_seconds"], data["slot_seconds"], data["unit"]
    length = f"{data['steps']:,} of unknown length"
    if step:
        length = (
            f"{data['steps']:,} of {duration(step)}, or {_slots(step / slot)}; "
            f"{duration(step * data['steps'])} in all"
        )
    threshold, floor, rate = data["threshold_db"], data["noise_floor_db"], data["sample_rate"] / 1e6
    margin = "as given, with" if threshold_is_given else f"{threshold - floor:.3g} dB over"
    remark = "; in doubt, see the warning" if data["other_reading"] else ""
    remark = remark or ("; nothing rose above it" if min(data["free"]) == 1 else "")
    return [
        ("Source", data["source"]),
        *([("Read as", printable(data["read_as"]))] if data["read_as"] else []),
        ("Steps", length),
        ("Slot", duration(slot) + ("" if "ettr_ms" in data else f", at {rate:g} MS/s")),
        ("Threshold", f"{threshold:g} {unit}: {margin} a noise floor of {floor:g}{remark}"),
    ]


def _describe_fit(data: dict[str, Any]) -> str:
    if data["fit"] == "recorded":
        how = "as slow states" if data["model"] == "slow" else "as a trace"
        return f"the recorded states themselves, {how}"
    if data["model"] == "slow":
        return "slow, the safe choice where memory is not known"
    kinds = ", with long and short busy periods" if data["fit"] != "two-state" else ""
    kinds += ", pooled over the best channels" if data["fit"] == "pooled" else ""
    scaled = ", extrapolated from steps to slots" if data["too_slow"] else ""
    return f"a Markov chain on each channel{kinds}{scaled}"


def _fit_rows(data: dict[str, Any]) -> list[tuple[str, str]]:
    share = data["fitted_steps"] / data["steps"]
    part = f"the first {share:.0%}" if share < 1 else "all"
    return [
        ("Model", f"{_describe_fit(data)}; fitted to {part}"),
        ("Assumed r", "{:g} when busy and {:g} when free; --r sets them".format(*data["r"])),
    ]


def _protocol_rows(data: dict[str, Any]) -> list[tuple[str, str]]:
    def time(slots: float | None) -> str:
        return "not known" if slots is None else duration(slots * data["slot_seconds"])

    parameters = [f"{name} {value:g}" for name, value in data["parameters"].items()]
    return _fit_rows(data) + [
        ("Policy", "; ".join([data["policy"], *parameters])),
        ("ETTR", f"{time(data['ettr'])}; {time(data['clear_ettr'])} on a clear band (estimates)"),
    ]


def _model_rows(data: dict[str, Any]) -> list[tuple[str, str]]:
    low, high = (figure(end, 3) for end in data["ettr_ci95"])
    share = data["fitted_steps"] / data["steps"]
    estimate = "" if data["exact"] else " (estimated)"
    rows = _fit_rows(data) + [
        (
            "ETTR",
            f"{figure(data['ettr'])} slots with this p (95% interval {low} to {high}); "
            f"{figure(data['uniform_ettr'])} with uniform hopping{estimate}",
        ),
        (
            "Bounds",
            f"{figure(data['fast_ettr'])} slots if states change fast; "
            f"{figure(data['slow_ettr'])} if they are slow",
        ),
    ]
    if "ettr_ms" in data:
        rows.insert(3, ("ETTR in time", duration(data["ettr_ms"] / 1e3, 4)))
    if data["robust"]:
        fault, robust = describe_robust(data)
        rows += [("Caution", f"this p {fault}"), ("Fallback policy", robust)]
    if trial := data["validation"].get(data["fit"]):
        how = "data that p was not chosen from (3-fold cross-validation)"
        rows.append(("Validated", f"{figure(trial['replayed'])} slots on {how}"))
    held = data["held_back"]
    if not held:
        return rows + [("Held back", "nothing, as too few steps have a reading of every channel")]
    how = "replayed" if data["omega"] else "taken as slow states"
    return rows + [
        (
            "Held back",
            f"{figure(held['ettr'])} slots with this p; {figure(held['uniform_ettr'])} with "
            f"uniform hopping (the last {1 - share:.0%}, {how})",
        )
    ]


def describe_survey(data: dict[str, Any], busy: Any, threshold_is_given: bool) -> str:
    """`busy` is each channel's busy share in up to STRIP_COLUMNS stretches of time."""
    closing = _model_rows(data) if data["p"] else _protocol_rows(data) if "policy" in data else []
    closing += [(name.title(), data[name]) for name in ("scenario", "plot") if data[name]]
    parts = [table(_recording_rows(data, threshold_is_given)), _channels(data, busy)]
    return "\n\n".join(parts + [table(closing)] if closing else parts)
