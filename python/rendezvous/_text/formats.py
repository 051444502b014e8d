# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers, models and tables as text."""

from __future__ import annotations

import contextlib
import functools
import json
import math
import sys
from typing import Any, Callable, Sequence

from .. import _bindings as rv
from .._settings.naming import counted

TOO_LONG = "not known: some trials are too long to follow; a higher --effort follows them further"
_ENDS = {
    "pair": "nodes 1 and 2 have met",
    "heard": "node 1 has heard each neighbour",
    "connected": "the edges that have met join all nodes",
    "all": "every edge has met",
    "mutual": "every node has heard each neighbour",
    "any": "node 1 has heard a neighbour",
}


def note(text: str) -> None:
    with contextlib.suppress(OSError):  # no one is reading
        print(f"gr_rendezvous: {text}", file=sys.stderr, flush=True)


@functools.lru_cache(maxsize=64)
def note_once(text: str) -> None:
    """For what is found again each time that the settings are looked at."""
    note(printable(text))


def warn(*texts: str) -> None:
    for text in texts:
        note_once(f"warning: {text}")


def known(value: float) -> float | None:
    """An estimate gives NaN for what depends on trials that were too long to follow."""
    return None if math.isnan(value) else value


def figure(value: float, digits: int = 4) -> str:
    if math.isinf(value):
        return "infinite"
    return f"{value:,.0f}" if 10**digits <= abs(value) + 0.5 < 1e12 else f"{value:.{digits}g}"


def exactly_enough(value: float) -> str:
    """For a model, in which 0.99999 is far from 1."""
    nines = math.ceil(-math.log10(1 - value)) if 0.999 < value < 1 else 0
    return figure(value, min(max(4, nines + 2), 12))


def figures(values: Sequence[float], most: int = 8, show: Callable[[float], str] = figure) -> str:
    """A list, with long runs of one value counted and a long tail cut."""
    runs: list[tuple[str, int]] = []
    for text in map(show, values):
        if runs and runs[-1][0] == text and len(values) > most:
            runs[-1] = (text, runs[-1][1] + 1)
        else:
            runs.append((text, 1))
    parts = [text if count == 1 else f"{text} ({count} times)" for text, count in runs]
    return ", ".join(parts[:most] + (["..."] if len(parts) > most else []))


def printable(text: str) -> str:
    """Text from a file, made safe for a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(len(row[i]) for row in rows) for i in range(len(rows[0]))]
    return "\n".join(
        "  ".join(printable(cell).ljust(width) for cell, width in zip(row, widths)).rstrip()
        for row in rows
    )


def describe_model(model: dict[str, Any]) -> str:
    """`model` is in the form that a log has."""
    if "nodes" in model:
        first, second = (describe_model(node) for node in model["nodes"])
        own = second.split("; ", 2)[2]
        return f"{first}; second node: {own}; correlation {figure(model['correlation'])}"
    if len(model["r"]) == 2 and "transitions" in model:
        leaving = [(chain[0][1], chain[1][0]) for chain in model["transitions"]]
        model = {name: value for name, value in model.items() if name != "transitions"}
        model["rho"] = [up / (up + down) for up, down in leaving]
        model["omega"] = [1 - up - down for up, down in leaving]
    parts = [model["model"], counted(model["channels"], "channel").replace(",", "")]
    given = [name for name in ("rho", "omega", "r") if name in model]
    parts += [f"{name} {figures(model[name], show=exactly_enough)}" for name in given]
    for name, text in (("state_probs", "state probabilities"), ("transitions", "transitions")):
        if name in model and len(model[name]) > 1:
            parts.append(f"{text} per channel")
        elif name in model:
            rows = model[name] if name == "state_probs" else model[name][0]
            parts.append(f"{text} " + " / ".join(figures(row, show=exactly_enough) for row in rows))
    if "mixture" in model:
        parts.append(f"mixture with weights {figures(model['weights'])}")
    if "states" in model:
        parts.append(f"{len(model['states']) // model['channels']:,} rows of joint states")
    if "r_trials" in model:
        parts.append(f"r measured in {model['r_trials']:,} tries per state")
    return "; ".join(parts + (["from a survey"] if "rho_trials" in model else []))


def describe_file_states(path: str, r: Sequence[float], busy: int) -> str:
    good, bad = (r.index(end(r)) for end in (max, min))
    return (
        f"In {printable(path)}, {good ^ busy} is the good state (r {figure(r[good])}) and "
        f"{bad ^ busy} the bad one (r {figure(r[bad])})."
    )


def describe_hopping(node: dict[str, Any]) -> str:
    """`node` is a policy in the form that a log has."""
    algorithm, parts = node.get("algorithm"), [node["policy"]]
    if not algorithm or algorithm["name"] != node["policy"]:
        parts += [f"p {figures(node['p'])}"] if not algorithm or node["policy"] != "uniform" else []
    else:
        parts += [f"{name} {value:g}" for name, value in algorithm["parameters"].items()]
        if len(node["steps"]) < len(node["p"]):
            parts.append(f"channels {figures(node['steps'], 16)}")
        if "file" in algorithm:
            parts.append(f"from {algorithm['file']} (SHA-256 {algorithm['sha256'][:12]})")
    if node.get("independent_sets"):
        size, common = node["set_sizes"][0], node["overlap"]
        parts.append(f"random sets of {counted(size, 'channel')}, {common} common to all")
    elif "set_sizes" in node:
        parts.append(
            "random sets of {} and {} channels, {} common".format(
                *node["set_sizes"], node["overlap"]
            )
        )
    parts += [f"{node.get('radios')} radios"] if "radios" in node else []
    parts += ["private labels"] if node.get("private_labels") else []
    parts += ["random start"] if node.get("random_start") else []
    return "; ".join(parts + (["shared clock"] if node.get("shared_clock") else []))


def describe_policy(policy: rv.policy) -> str:
    return describe_hopping(json.loads(policy.to_json()))


def _as_network(network: Any) -> rv.emulator_settings:
    """`network` is an emulator_settings, or an emulator in the form that a log has."""
    if isinstance(network, rv.emulator_settings):
        return network
    names = "nodes topology links until jammed jammer jam_slots jammed_channels".split()
    names += ["link_share", "sets", "capture"]
    return rv.emulator_settings(**{name: network[name] for name in names if name in network})


def count_links(network: Any) -> int:
    own = _as_network(network)
    return len(rv._with_links(own).links) or own.nodes * (own.nodes - 1) // 2


def end_of(network: Any) -> str:
    """As --until has it."""
    own = _as_network(network)
    return f"links:{own.link_share:g}" if own.until == "links" else own.until


def describe_end(until: str) -> str:
    share = until.partition(":")[2]
    return f"{100 * float(share):g}% of the edges have met" if share else _ENDS[until]


def network_rows(network: Any) -> list[tuple[str, str]]:
    network = _as_network(network)
    rows, nodes = [], network.nodes
    if nodes > 2 or network.until != "pair":
        shape = f"{nodes:,} nodes; {network.topology}, {counted(count_links(network), 'edge')}"
        rows.append(("Network", f"{shape}; until {describe_end(end_of(network))}"))
    if sizes := sorted(map(len, network.sets)):
        span = f"{sizes[0]:,} to " if sizes[0] < sizes[-1] else ""
        rows.append(("Sets", f"each node has {span}{counted(sizes[-1], 'channel')}"))
    if nodes > 2 and network.capture:
        chances = figures(network.capture, 16)
        rows.append(("Capture", f"{chances} (for 2, 3, ... beacons that collide)"))
    if network.jammed:
        slots = counted(network.jam_slots, "slot")
        chosen = f", on {figures(network.jammed_channels, 16)}" if network.jammed_channels else ""
        how = {
            "informed": chosen,
            "sweep": f", moving every {slots}",
            "random": f", drawn afresh every {slots.removeprefix('1 ')}",
            "follower": f", {slots} late",
        }
        jammed = counted(network.jammed, "channel")
        rows.append(("Jammer", f"{jammed}; {network.jammer}{how[network.jammer]}"))
    return rows


def describe_latency(radio: dict[str, Any]) -> str:
    if radio["latency_us"] is None:
        return "not known"
    source = {
        "leakage": "from the radio's own leakage",
        "peer": "from the round trip",
        "both_radios": "half of the round trip",
    }[radio["latency_source"]]
    return f"{radio['latency_us']:g} us ({source})"


def doubt_of_estimate(relative_error: float, effort: float) -> str:
    """What is said after an estimate's standard error."""
    if effort < 1:
        return f"; at effort {effort:g} it may miss rare long trials"
    is_rough = relative_error > 0.05
    doubt = "; an estimate this rough may be too low by more than that, so raise --effort"
    return doubt if is_rough else ""


def doubts_of(ttr: rv.ttr_distribution, effort: float) -> str:
    """Each begins with a semicolon."""
    if ttr.exact() or not math.isfinite(ttr.mean()):
        return ""
    text = doubt_of_estimate(ttr.standard_error() / ttr.mean(), effort)
    if (tried := ttr._offsets_tried()) < 1:
        text += f"; it tried {figure(100 * tried, 2)}% of the offsets, so raise --effort"
    return text


def describe_ettr(ttr: rv.ttr_distribution, unit: str = " slots", effort: float = 1.0) -> str:
    if math.isnan(ttr.mean()):
        return TOO_LONG
    if ttr.exact() or math.isinf(ttr.mean()):
        return figure(ttr.mean(), 8) + (unit if math.isfinite(ttr.mean()) else "")
    error = figure(ttr.standard_error(), 2) + doubts_of(ttr, effort)
    return f"{figure(ttr.mean())}{unit} (estimate; standard error {error})"
