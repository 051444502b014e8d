# SPDX-License-Identifier: GPL-3.0-or-later
"""The result of a measurement. A run and a later report of its log both come here."""

from __future__ import annotations

import json
import math
import os
from typing import Any, Sequence

from .. import _bindings as rv
from .._settings.naming import counted
from .._usrp.limits import fault_advice
from .._usrp.virtual import is_virtual
from .formats import (
    TOO_LONG,
    describe_hopping,
    describe_latency,
    describe_model,
    doubt_of_estimate,
    figure,
    figures,
    network_rows,
    table,
)
from .times import Clock, duration, duty_cycle_rows

# A verdict needs as many meetings.
_LEAST_TRIALS = 50


def clock_of(summary: rv.summary) -> Clock:
    return Clock.of_log(summary.settings, summary.slot_seconds)


def radio_delays(summary: rv.summary) -> list[dict[str, Any]]:
    """Logs of release 1.0 have no delays."""
    return [
        {
            "node_id": radio.get("node_id"),
            "latency_us": radio.get("latency_us"),
            "latency_source": radio.get("latency_source", "unknown"),
        }
        for radio in summary.settings.get("radios", [])
    ]


def _device(radio: dict[str, Any]) -> dict[str, Any]:
    """What a USRP Radio wrote of its device. A user's own frontend may have any text there."""
    try:
        described = json.loads(radio["device"])
        return {
            "args": str(described["args"]),
            "motherboard": str(described["motherboard"]),
            "daughterboard": str(described["daughterboard"]),
            "rate": float(described.get("rate", 0)),
        }
    except (ValueError, TypeError, KeyError):
        return {}


def _gains(radio: dict[str, Any]) -> dict[str, float | None]:
    try:
        described = json.loads(radio["device"])
        return {f"{way}_gain": float(described[way]["gain_db"]) for way in ("rx", "tx")}
    except (ValueError, TypeError, KeyError):
        return {"rx_gain": None, "tx_gain": None}


def radio_gains(summary: rv.summary) -> list[dict[str, float | None]]:
    """In dB, as the devices had them."""
    return [_gains(radio) for radio in summary.settings.get("radios", [])]


def _advice(summary: rv.summary, fault: str) -> str:
    radios = summary.settings.get("radios", [])
    if summary.settings["level"] == "loopback":
        return {
            "overflow": "samples were lost in a block on tx or rx; check for a block that drops "
            "samples, unless the flowgraph was restarted",
            "timing": "a block on tx or rx moved the beacons too far; raise guard_samples",
        }.get(fault, "")
    return fault_advice(fault, radios[0]["hop"] if radios else "", [_device(r) for r in radios])


def _by_node(summary: rv.summary, texts: list[str]) -> str:
    """Of each radio, or once for all."""
    nodes = summary.settings["nodes"]
    if len(set(texts)) == 1 or len(texts) != len(nodes):
        return "; ".join(dict.fromkeys(texts))
    return "; ".join(f"node {node['node_id']}: {text}" for node, text in zip(nodes, texts))


def radio_rows(summary: rv.summary) -> list[tuple[str, str]]:
    rows = []
    if any(radio["latency_us"] is not None for radio in radio_delays(summary)):
        delays = [describe_latency(radio) for radio in radio_delays(summary)]
        rows.append(("Delay removed", _by_node(summary, delays)))
    gains = [(own["rx_gain"], own["tx_gain"]) for own in radio_gains(summary)]
    if texts := [f"RX {rx:g} dB, TX {tx:g} dB" for rx, tx in gains if None not in (rx, tx)]:
        rows.append(("Gains", _by_node(summary, texts)))
    if summary.mean_snr_db is not None:
        rows.append(("Mean SNR", f"{summary.mean_snr_db:.1f} dB in the slots of the meetings"))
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
            loss = "the radio link loses beacons that the model assumes are heard"
            rows.append(("Advice", f"{loss}; check the gains"))
    return rows


def level_of(settings: dict[str, Any]) -> str:
    """`settings` is a log's settings line."""
    for radio in settings.get("radios", [])[:1]:
        args = _device(radio).get("args", radio["device"])
        return "virtual USRP" if is_virtual(args) else "radio"
    return str(settings["level"])


def describe_level(summary: rv.summary) -> str:
    return level_of(summary.settings)


def is_on_virtual_usrp(summary: rv.summary) -> bool:
    return describe_level(summary) == "virtual USRP"


def describe_band(radio: dict[str, Any]) -> str:
    return "{:g} to {:g} MHz".format(*(end(radio["frequencies"]) / 1e6 for end in (min, max)))


def _radio(summary: rv.summary) -> str:
    settings = summary.settings
    node, emulator = settings["nodes"][0], settings["emulator"]
    parts = [describe_level(summary), f"{node['duplex']} duplex"]
    for radio in settings.get("radios", [])[:1]:
        parts[0] += f", {radio['hop']} hops, {describe_band(radio)}"
    if len(settings["nodes"]) == 1:
        known = "probes and faults of" if summary.air_seconds is not None else "as heard by"
        parts.append(f"{known} node {node['node_id']} alone")
    if node.get("receiver") == "plain" and settings["level"] != "simulate":
        parts.append("plain receiver")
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
        if emulator.get("random_offsets"):
            parts.append("random slot offsets")
            labels["clock_ppm"] = "clock errors of up to {:g} ppm"
        parts += [text.format(emulator[key]) for key, text in labels.items() if emulator[key]]
    return "; ".join(parts + [f"seed {node['seed']}"])


def _sensing(summary: rv.summary, node: dict[str, Any]) -> str:
    emulator = summary.settings["emulator"]
    source = "the model's states" if emulator and not emulator["states"] else "the energy received"
    return (
        f"from {source}, {node['lead_slots']} slots late; false alarms "
        f"{node['sensing_false_alarm']:g}, missed {node['sensing_miss']:g}"
    )


def _describe_factor(factor: float, low: float, high: float) -> str:
    """With enough digits to tell the interval's ends apart."""
    digits = min(max(3, 2 - math.floor(math.log10(max((high - low) / high, 1e-6)))), 6)
    return "{} (95% interval {} to {})".format(*(figure(x, digits) for x in (factor, low, high)))


def _learning_rows(summary: rv.summary) -> list[tuple[str, str]]:
    rows: list[tuple[str, str]] = []
    for point in summary.learning_curve:
        first, last = point["first_trial"] + 1, point["first_trial"] + point["trials"]
        text = f"trials {first:,} to {last:,}: mean {clock_of(summary).brief(point['mean_ttr'])}"
        rows.append(("" if rows else "Learning curve", text))
    return rows


def log_row(path: str) -> tuple[str, str]:
    return "Log", "none" if path == os.devnull else path


def _policy_rows(settings: dict[str, Any]) -> list[tuple[str, str]]:
    first, last, crowd = settings["nodes"][0], settings["nodes"][-1], settings.get("crowd", [])
    rows = [("Policy", describe_hopping(first))]
    if "sets" in (settings["emulator"] or {}):
        if all(node["policy"] == first["policy"] for node in (last, *crowd)):
            name = f"{first['policy']}, on each node's own channels"
            return [("Policy", name), ("At node 1", rows[0][1])]
    if describe_hopping(last) != describe_hopping(first) or last["p"] != first["p"]:
        rows.append(("Peer policy", describe_hopping(last)))
    others = dict.fromkeys(map(describe_hopping, crowd))
    return rows + [("Crowd's policy", text) for text in others if text != rows[0][1]][:8]


def _describe_slot(summary: rv.summary) -> str:
    text = duration(summary.slot_seconds, 6)
    if summary.settings["level"] == "simulate":
        return text
    return f"{text}; each runs as one slot of the node, so this tests the timing, not the waveform"


def setting_rows(summary: rv.summary) -> list[tuple[str, str]]:
    settings = summary.settings
    first, last = settings["nodes"][0], settings["nodes"][-1]
    rows = []
    if settings["emulator"]:
        rows.append(("Model", describe_model(settings["emulator"]["model"])))
        rows += network_rows(settings["emulator"])
    if settings["reference"]:
        rows.append(("Compared with", describe_model(settings["reference"])))
    rows += _policy_rows(settings)
    if settings.get("no_period"):
        rows.append(("Clock", f"shared, as {first['policy']} sets no period: both begin at slot 0"))
    elif "algorithm" in last and "algorithm" in first:
        clocks = [bool(node.get("shared_clock")) for node in (first, last)]
        if clocks[0] != clocks[1]:
            use = "shared" if clocks[0] else "not shared"
            rows.append(("Clock", f"{use}: the nodes differ in this, and the first decides"))
    observers = [node for node in (first, last) if node.get("algorithm", {}).get("observes")]
    rows += dict.fromkeys(("Sensing", _sensing(summary, node)) for node in observers)
    if clock_of(summary).is_stated:
        rows.append(("Slot", _describe_slot(summary)))
    return rows + duty_cycle_rows(summary.duty_cycle) + [("Run", _radio(summary))]


def _duration(summary: rv.summary, slots: float) -> str:
    if math.isinf(slots):
        return figure(slots)
    seconds = slots * summary.slot_seconds
    if clock_of(summary).is_stated:
        return f"{duration(seconds, 4)}, {figure(slots)} slots"
    time = f"{figure(1e3 * seconds)} ms" if seconds < 10 else f"{figure(seconds)} s"
    return f"{figure(slots)} slots, {time}"


def _bare(clock: Clock, slots: float) -> str:
    return clock.brief(slots).removesuffix(" slots")


def _tail_rows(summary: rv.summary) -> list[tuple[str, str]]:
    if not summary.trials:
        return []
    clock = clock_of(summary)

    def within(slots: int) -> str:
        return clock.brief(slots) if clock.is_stated else clock.whole(slots)

    quantiles = ", ".join(
        f"{share}% " + (f"within {within(slots)}" if slots else "past the cut-off")
        for share, slots in ((50, summary.q50), (90, summary.q90), (99, summary.q99))
    )
    longest = clock.whole(summary.max_ttr or 0)
    if summary.censored:
        met = f"the longest trial that met took {longest}" if summary.max_ttr else "no trial met"
        longest = f"over {clock.whole(summary.max_slots)}; {met}"
    return [("Quantiles", quantiles), ("Longest TTR", longest)]


def result_rows(summary: rv.summary) -> list[tuple[str, str]]:
    clock = clock_of(summary)
    cut_off = clock.whole(summary.max_slots) if clock.is_stated else f"{summary.max_slots:,} slots"
    censored = f"{summary.censored:,} censored at {cut_off}" if summary.censored else ""
    abandoned = f"; {summary.abandoned:,} more abandoned" if summary.abandoned else ""
    rows = [("Trials", f"{summary.trials:,}; {censored or 'none censored'}{abandoned}")]
    if not summary.complete:
        asked = counted(summary.trials_asked or 0, "trial")
        rows.append(("Incomplete", f"the run ended early, after {summary.trials:,} of {asked}"))
    if summary.mean_ttr is not None and summary.ci95:
        mean = _duration(summary, summary.mean_ttr)
        interval = f"95% interval {clock.span(summary.ci95[0], summary.ci95[1])}"
        if summary.verdict == "disagrees":
            interval += ", if long trials are as rare as predicted"
        rows.append(
            (
                "Mean TTR",
                f"at least {mean} (the mean up to the cut-off; {interval})"
                if censored
                else f"{mean} ({interval})",
            )
        )
    elif summary.mean_ttr is not None:
        mean = f"{'at least ' if censored else ''}{_duration(summary, summary.mean_ttr)}"
        rows.append(("Mean TTR", f"{mean} (no interval: {summary.ci95_reason})"))
        rows += _learning_rows(summary)
    if summary.ettr is not None and summary.restricted_ettr is not None:
        text = _duration(summary, summary.ettr)
        if summary.restricted_ettr < 0.999 * summary.ettr:
            cut_mean = _bare(clock, summary.restricted_ettr)
            text += f" ({cut_mean} if trials are cut off at {cut_off})"
        if summary.prediction == "formula":
            measured = not (summary.settings["emulator"] or summary.settings["reference"])
            rows.append(("ETTR from probes" if measured else "Analytic ETTR", text))
        else:
            if math.isfinite(summary.ettr):
                effort = summary.settings["nodes"][0].get("effort", 1)
                rough = doubt_of_estimate(summary.ettr_standard_error / summary.ettr, effort)
                text += f" (standard error {clock.brief(summary.ettr_standard_error, 2)}{rough})"
            rows.append(("Estimated ETTR", text))
    elif summary.prediction != "none":
        mean = "" if summary.restricted_ettr is None else _bare(clock, summary.restricted_ettr)
        rows.append(("Estimated ETTR", TOO_LONG + (f" ({mean} up to the cut-off)" if mean else "")))
    rows += _tail_rows(summary)
    if summary.r_factor is not None and summary.r_factor_ci95:
        rows.append(("Factor on r", _describe_factor(summary.r_factor, *summary.r_factor_ci95)))
    if summary.settings["nodes"][0]["goal"] in ("link", "hold"):
        time = summary.mean_link_time
        mean = "" if time is None else f"; mean {_duration(summary, time)}"
        if not summary.linked and summary.max_ttr:
            mean = "; a link needs each node to hear the other, within the cut-off"
        rows.append(("Link time", f"{summary.linked:,} trials linked{mean}"))
    verdict = f"{summary.verdict}: {summary.reason}"
    if summary.verdict != "inconclusive" and summary.p_value is not None:
        p = f"{summary.p_value:.2g}" if summary.p_value > 1e-9 else "below 1e-9"
        verdict += f" (p-value {p}, level {rv.verdict_level:g})"
    if not summary.complete and summary.verdict == "agrees":
        verdict += "; but the run is incomplete"
    return rows + radio_rows(summary) + [("Verdict", verdict)]


def describe(summary: rv.summary) -> str:
    if not summary.settings:
        return f"Nothing was written to {summary.log}: no node's events reached the logger."
    if summary.settings["nodes"][0]["goal"] == "discover":
        return f"The first hearings are in {summary.log}; gr_rendezvous report draws them."
    return table(setting_rows(summary) + result_rows(summary) + [log_row(summary.log)])


def in_brief(summary: rv.summary) -> str:
    parts = [f"{summary.trials:,} trials" + ("" if summary.complete else " (incomplete)")]
    for name, value in (("mean TTR", summary.mean_ttr), ("ETTR", summary.ettr)):
        parts += [f"{name} {figure(value)}"] if value is not None else []
    return f"<summary: {', '.join(parts)}; {summary.verdict}>"


def worth_showing(segments: Sequence[rv.summary]) -> list[int]:
    """The places of all but the tiny segments that dragging a slider leaves in a log."""
    longest: dict[str, rv.summary] = {}
    for segment in sorted(segments, key=lambda segment: segment.trials):
        longest[segment.log] = segment
    return [
        place
        for place, segment in enumerate(segments)
        if segment.trials >= _LEAST_TRIALS
        or segment.verdict == "disagrees"
        or not segment.complete
        or segment is longest[segment.log]
    ]


def describe_folded(segments: Sequence[rv.summary], shown: Sequence[int]) -> str:
    folded = [segments[place] for place in set(range(len(segments))) - set(shown)]
    abandoned = sum(segment.abandoned for segment in folded)
    return (
        f"{len(folded):,} of the segments, each with under {_LEAST_TRIALS} trials: "
        f"{sum(segment.trials for segment in folded):,} trials in all"
    ) + (f", and {abandoned:,} more abandoned" if abandoned else "")
