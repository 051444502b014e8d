# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings that tell some runs apart."""

from __future__ import annotations

from typing import Any, Sequence

from .. import _bindings as rv
from .._settings.naming import setting_of
from .formats import end_of, exactly_enough, figures
from .summaries import describe_band, describe_level, radio_gains

# These follow from other settings, or do not change what is measured. They name only runs that
# nothing else tells apart.
_MINOR = (
    "p steps sha256 max_slots lead_slots seed trials jammed_channels links "
    "network_id sync wait r_trials rho_trials retune_samples effort log segment"
).split()
# Marks what belongs to a policy, and so is compared only between runs of that policy.
_OWN = "own "

Named = dict[str, Any]


def _with_defaults(struct: str, logged: Named | None) -> Named:
    """An older log lacks the newer settings."""
    defaults = {field: declared[0] for field, declared in rv._declared[struct].items()}
    return {setting_of(field) or field: v for field, v in {**defaults, **(logged or {})}.items()}


def _node(logged: Named) -> Named:
    name, p, algorithm = logged["policy"], logged["p"], logged.get("algorithm", {})
    usual = {"radios": 1, "private_labels": False, "shared_clock": False, "random_start": False}
    node = {"policy": name, **usual, **_with_defaults("node_settings", logged)}
    for field in ("node_id", "algorithm", "independent_sets"):
        node.pop(field, None)
    for field in ("shared_clock", "random_start", "slot_seconds"):
        node[_OWN + field] = node.pop(field, None)
    defaults = {entry["name"]: entry["parameters"] for entry in rv._catalogue}
    parameters = {**defaults.get(name, {}), **algorithm.get("parameters", {})}
    node.update((_OWN + key, value) for key, value in parameters.items())
    visited = logged.get("steps", [channel for channel, share in enumerate(p) if share])
    if name in ("explicit", "sequence"):
        node[_OWN + ("p" if name == "explicit" else name)] = logged.get("steps", p)
    elif len(visited) < len(p) and ("steps" in logged or name == "uniform"):
        node["available"] = visited
    return {**node, "sha256": algorithm.get("sha256", "")[:8] or None}


def _model(logged: Named) -> Named:
    if "nodes" not in logged:
        return logged
    first, second = logged["nodes"]
    own = {f"peer_{name}": value for name, value in second.items() if value != first.get(name)}
    return {**first, **own, "correlation": logged["correlation"]}


def _state(logged: Named) -> str:
    parts = [f"{logged['snr_db']:g} dB", logged["fading"]]
    if logged["fading"] == "rician":
        parts.append(f"K {logged['rician_k_db']:g} dB")
    if logged["interferer"] != "none":
        parts.append(f"{logged.get('recording_name') or logged['interferer']}")
        parts.append(f"INR {logged['inr_db']:g} dB")
    if "taps" in logged:
        parts.append("taps " + " ".join(f"{complex(*tap):g}" for tap in logged["taps"]))
    return " ".join(part for part in parts if part != "none")


def _settings(summary: rv.summary, number: int) -> Named:
    logged = summary.settings
    first, last = _node(logged["nodes"][0]), _node(logged["nodes"][-1])
    peer = {f"peer_{name}": value for name, value in last.items() if value != first.get(name)}
    emulator = _with_defaults("emulator_settings", logged["emulator"])
    model = _model(emulator.pop("model", None) or logged["reference"] or {})
    if not emulator["jammed"]:
        emulator.update(jammed=None, jammer=None)
    emulator["until"] = end_of(logged["emulator"] or {})
    del emulator["link_share"]
    if emulator.pop("random_offsets"):
        emulator["slot_offset"] = "random"
    if sets := emulator.get("sets"):
        emulator["sets"] = f"mean size {sum(map(len, sets)) / len(sets):.3g}"
        first["available"] = peer["peer_available"] = None
    emulator["states"] = " / ".join(map(_state, emulator.get("states", []))) or None
    rest: Named = {"level": describe_level(summary), "log": summary.log, "segment": number}
    for radio in logged.get("radios", [])[:1]:
        rest.update(freq=describe_band(radio), hop=radio["hop"])
    if gains := radio_gains(summary):
        rest.update(gains[0])
        rest.update((f"peer_{name}", db) for name, db in gains[-1].items() if db != gains[0][name])
    return {"policy": None, **model, **emulator, **first, **peer, **rest}


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return " ".join(f"{name} {_text(item)}" for name, item in value.items())
    if isinstance(value, list):
        is_flat = all(isinstance(item, (int, float)) for item in value)
        return figures(value, 4, exactly_enough) if is_flat else "; ".join(map(_text, value[:4]))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.8g}" if isinstance(value, float) else str(value)


def differences(summaries: Sequence[rv.summary], numbers: Sequence[int]) -> list[dict[str, str]]:
    """For each run, some settings as text, such that no two runs have the same. `numbers` are
    those of their segments."""
    runs = [_settings(summary, number) for summary, number in zip(summaries, numbers)]
    names = dict.fromkeys(name for run in runs for name in run)
    minor = [prefix + name for name in _MINOR for prefix in ("", "peer_")]
    found: list[dict[str, str]] = [{} for _ in runs]

    def add(name: str, groups: Sequence[object]) -> None:
        """To the runs of each group within which it differs."""
        for group in set(groups):
            places = [k for k, own in enumerate(groups) if own == group]
            values = [runs[k].get(name) for k in places]
            for k, value in zip(places, values):
                if value not in (None, []) and values.count(value) < len(values):
                    found[k][name.replace(_OWN, "")] = _text(value)

    for name in names:
        if name not in minor:
            add(name, [run["policy"] if _OWN in name else "" for run in runs])
    for name in minor:
        add(name, [tuple(own.items()) for own in found])
    return [own or {"policy": run["policy"]} for own, run in zip(found, runs)]
