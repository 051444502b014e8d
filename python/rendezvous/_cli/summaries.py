# SPDX-License-Identifier: GPL-3.0-or-later
"""The result of a measurement. A run and a later report of its log both come here."""

from __future__ import annotations

import math
import re
from typing import Any

from .. import _bindings as rv
from .._usrp.limits import fault_advice
from .output import (
    Result,
    describe_latency,
    describe_model,
    describe_policy,
    figure,
    figures,
    table,
)

_FIELDS = (
    "ettr",
    "trials",
    "censored",
    "mean_ttr",
    "ci95",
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
)


def _radios(summary: rv.summary) -> list[dict[str, Any]]:
    """Logs of release 1.0 have no delays."""
    return [
        {
            "node_id": radio.get("node_id"),
            "latency_us": radio.get("latency_us"),
            "latency_source": radio.get("latency_source", "unknown"),
        }
        for radio in summary.settings.get("radios", [])
    ]


def _advice(summary: rv.summary, fault: str) -> str:
    radios = summary.settings.get("radios", [])
    devices = " ".join(radio["device"] for radio in radios)
    motherboards = re.findall(r'"motherboard": "([^"]*)"', devices)
    return fault_advice(fault, radios[0]["hop"] if radios else "", *motherboards)


def radio_rows(summary: rv.summary) -> list[tuple[str, str]]:
    rows = []
    if any(radio["latency_us"] is not None for radio in _radios(summary)):
        rows.append(("Delay removed", "; ".join(map(describe_latency, _radios(summary)))))
    if summary.air_seconds is not None:
        each = figure(summary.air_seconds / summary.trials, 3)
        rows.append(("Air time", f"{figure(summary.air_seconds)} s; {each} s a trial"))
    if summary.faulty:
        counts = ", ".join(f"{name} {count:,}" for name, count in summary.faults.items())
        rows.append(("Faults", f"{counts}; {summary.faulty:,} trials are marked and left out"))
        rows += [("Advice", _advice(summary, name)) for name in summary.faults]
    if summary.probes:
        rates = [p["heard"] / p["sent"] if p["sent"] else math.nan for p in summary.probes]
        sent = sum(p["sent"] for p in summary.probes)
        rows.append(
            ("Channel success", f"{figures(rates, 16)} (from {sent:,} probes between trials)")
        )
        if summary.settings["emulator"] and sum(p["heard"] for p in summary.probes) < 0.98 * sent:
            rows.append(
                ("Advice", "the link loses beacons that the model counts on; check the gains")
            )
    return rows


def _radio(summary: rv.summary) -> str:
    settings = summary.settings
    node, emulator = settings["nodes"][0], settings["emulator"]
    parts = [settings["level"], f"{node['duplex']} duplex"]
    for radio in settings.get("radios", [])[:1]:
        band = "{:g} to {:g} MHz".format(*(end(radio["frequencies"]) / 1e6 for end in (min, max)))
        kind = "virtual USRP" if "type=virtual" in radio["device"] else "radio"
        parts[0] = f"{kind}, {radio['hop']} hops, {band}"
    if node["sync"] == "air" and len(settings["nodes"]) == 1:
        known = "probes and faults of" if summary.air_seconds is not None else "as heard by"
        parts.append(f"{known} node {node['node_id']} alone")
    if summary.slot_efficiency != 1:
        parts.append(f"slot efficiency {figure(summary.slot_efficiency)}")
    if emulator and settings["level"] == "loopback":
        parts.append("physical states" if emulator["states"] else f"SNR {emulator['snr_db']:g} dB")
    if emulator:
        labels = {
            "cfo_hz": "carrier offset {:g} Hz",
            "slot_offset": "slot offset {:g}",
            "clock_ppm": "clocks {:g} ppm apart",
        }
        parts += [text.format(emulator[key]) for key, text in labels.items() if emulator[key]]
    return "; ".join(parts + [f"seed {node['seed']}"])


def setting_rows(summary: rv.summary) -> list[tuple[str, str]]:
    settings = summary.settings
    first, last = settings["nodes"][0], settings["nodes"][-1]
    rows = []
    if settings["emulator"]:
        rows.append(("Model", describe_model(settings["emulator"]["model"])))
    if settings["reference"]:
        rows.append(("Held against", describe_model(settings["reference"])))
    rows.append(("Policy", describe_policy(first["policy"], first["p"])))
    if (last["policy"], last["p"]) != (first["policy"], first["p"]):
        rows.append(("Peer policy", describe_policy(last["policy"], last["p"])))
    return rows + [("Run", _radio(summary))]


def _in_ms(summary: rv.summary, slots: float | None) -> float | None:
    return None if slots is None else 1e3 * slots * summary.slot_seconds


def _duration(summary: rv.summary, slots: float) -> str:
    if math.isinf(slots):
        return figure(slots)
    return f"{figure(slots)} slots, {figure(1e3 * slots * summary.slot_seconds)} ms"


def result_rows(summary: rv.summary) -> list[tuple[str, str]]:
    cut_off = f"{summary.max_slots:,} slots"
    censored = f"{summary.censored:,} censored at {cut_off}" if summary.censored else ""
    rows = [("Trials", f"{summary.trials:,}; {censored or 'none censored'}")]
    if summary.mean_ttr is not None:
        low, high = (figure(end) for end in summary.ci95)
        mean = _duration(summary, summary.mean_ttr)
        interval = f"95% interval {low} to {high} slots"
        rows.append(
            (
                "Mean TTR",
                f"at least {mean} (the mean up to the cut-off; {interval})"
                if censored
                else f"{mean} ({interval})",
            )
        )
    if summary.ettr is not None:
        text = _duration(summary, summary.ettr)
        if summary.restricted_ettr < 0.999 * summary.ettr:
            text += f" ({figure(summary.restricted_ettr)} up to the cut-off at {cut_off})"
        if summary.prediction == "formula":
            measured = not (summary.settings["emulator"] or summary.settings["reference"])
            rows.append(("ETTR from probes" if measured else "Analytic ETTR", text))
        else:
            error = f"standard error {figure(summary.ettr_standard_error, 2)}"
            rows.append(("Simulated ETTR", f"{text} (no formula applies; {error})"))
    elif summary.restricted_ettr is not None:
        rows.append(
            (
                "Simulated mean",
                f"{_duration(summary, summary.restricted_ettr)} (a sequence has no formula)",
            )
        )
    if summary.settings["nodes"][0]["goal"] != "meet":
        mean = f"; mean {_duration(summary, summary.mean_link_time)}" if summary.linked else ""
        rows.append(("Link time", f"{summary.linked:,} trials linked{mean}"))
    verdict = f"{summary.verdict}: {summary.reason}"
    if summary.verdict != "inconclusive":
        p = f"p = {summary.p_value:.2g}" if summary.p_value > 1e-9 else "p < 1e-9"
        verdict += f" ({p}, level {rv.verdict_level:g})"
    return rows + radio_rows(summary) + [("Verdict", verdict)]


def summary_data(summary: rv.summary) -> dict[str, Any]:
    node = summary.settings["nodes"][0]
    data = {"p": node["p"], "policy": node["policy"]}
    data.update((name, getattr(summary, name)) for name in _FIELDS)
    for name in ("mean_ttr", "ettr", "mean_link_time"):
        data[f"{name}_ms"] = _in_ms(summary, data[name])
    return {
        **data,
        "verdict_level": rv.verdict_level,
        "level": summary.settings["level"],
        "seed": node["seed"],
        "radios": _radios(summary),
    }


def measurement_result(segments: list[rv.summary], log: str) -> Result:
    """The JSON describes the last segment, and lists them all if there are several."""
    data: dict[str, Any] = {**summary_data(segments[-1]), "log": log}
    if len(segments) > 1:
        data["segments"] = [summary_data(segment) for segment in segments]
    rows: list[tuple[str, str]] = []
    for number, segment in enumerate(segments, 1):
        if len(segments) > 1:
            rows.append(("Segment", f"{number} of {len(segments)}"))
        rows += setting_rows(segment) + result_rows(segment)
        if len(segments) > 1:
            rows.append(("", ""))
    return Result(data, table(rows + [("Log", log)]), all(s.verdict == "agrees" for s in segments))
