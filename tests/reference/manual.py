# SPDX-License-Identifier: GPL-3.0-or-later
"""What the manual says that an experiment's settings mean, as the input of the naive program.

From the product it takes only what the manual leaves open, out of a log's settings line: the
probabilities that a search found, a disk's links, the informed jammer's choice and the lead.
"""

import functools
import itertools
import math
import pathlib

import numpy as np

from experiments import PARAMETERS, PROTOCOLS, SEARCHED, SLOT_SECONDS

BEACON_SAMPLES = 804
DEFAULTS = {"birthday": [0.5], "avoid-busy": [0.6, 50]}


def _rows(path):
    return [line.split(",") for line in pathlib.Path(path).read_text().split()]


def _each(values, channels):
    return [values[channel % len(values)] for channel in range(channels)]


def _stationary(chain):
    return np.linalg.matrix_power(np.array(chain), 2**16)[0]


def _slot_seconds(given):
    for prefix in ("", "peer_"):
        if (name := given.get(f"{prefix}policy")) in PROTOCOLS and "slot_seconds" not in given:
            rate = given[f"{prefix}parameters"].get("rate_hz")
            return 1 / rate if rate else SLOT_SECONDS[name]
    return given.get("slot_seconds")


def _steps_in_slot(given):
    slot = _slot_seconds(given)
    return round(slot / given["model_step"], 12) if slot and "model_step" in given else 1


def _in_slots(given, name, value):
    """A protocol's parameter."""
    seconds = {"ms": value / 1e3, "s": value, "hz": 1 / (value or 1)}.get(name.partition("_")[2])
    return value if seconds is None else math.floor(seconds / _slot_seconds(given) + 0.5)


def _channel_laws(given):
    """For each channel, the chances of its states and its transitions, which may be None."""
    laws, (whole, part) = _laws_of_steps(given), divmod(_steps_in_slot(given), 1)

    def in_a_slot(chain):
        fewer, more = (np.linalg.matrix_power(chain, int(whole) + k) for k in (0, 1))
        return (1 - part) * fewer + part * more

    return [(probs, chain if chain is None else in_a_slot(chain)) for probs, chain in laws]


def _laws_of_steps(given):
    channels = given["channels"]
    if "transitions" in given:
        chains = _each(given["transitions"], channels)
    elif "p11" in given:
        stays = zip(_each(given["p00"], channels), _each(given["p11"], channels))
        chains = [[[bad, 1 - bad], [1 - good, good]] for bad, good in stays]
    else:
        probs = given.get("state_probs") or [[1 - rho, rho] for rho in given.get("rho", [0.8])]
        probs = np.array(_each(probs, channels))
        if "omega" not in given:
            return [(each, None) for each in probs]
        omegas = _each(given["omega"], channels)
        return [(each, kept * np.eye(2) + (1 - kept) * each) for each, kept in zip(probs, omegas)]
    return [(_stationary(chain), np.array(chain)) for chain in chains]


def _paired(first, second, correlation):
    (own, own_chain), (other, other_chain) = first, second
    tops = np.minimum.outer(np.cumsum(own), np.cumsum(other))
    bottoms = np.maximum.outer(np.cumsum(own) - own, np.cumsum(other) - other)
    one_quantile = np.where(tops - bottoms > 1e-12, tops - bottoms, 0)
    both = ((1 - correlation) * np.outer(own, other) + correlation * one_quantile).ravel()
    if own_chain is None or not correlation:
        return both, own_chain if own_chain is None else np.kron(own_chain, other_chain)
    kept = np.trace(own_chain) - 1
    return both, kept * np.eye(len(both)) + (1 - kept) * both


def _joint_states(given):
    """Each joint state as a pair of r for each channel, their chances, and any transitions."""
    r, channels = given["r"], given["channels"]
    if path := given.get("trace") or given.get("joint"):
        rows = _rows(path)
        flip = given.get("busy", 0)
        if "trace" in given and "model" not in given:
            steps = _steps_in_slot(given)
            rows = [rows[int(k * steps + 1e-9)] for k in range(max(round(len(rows) / steps), 1))]
        states = [[(r[int(cell) ^ flip],) * 2 for cell in row[:channels]] for row in rows]
        chances = [float(row[-1]) if "joint" in given else 1 / len(rows) for row in rows]
        is_replayed = "trace" in given and "model" not in given
        return states, chances, np.roll(np.eye(len(rows)), 1, axis=1) if is_replayed else None
    laws, pairs = _channel_laws(given), list(zip(r, r))
    own = {name[5:]: given[name] for name in given if name.startswith("peer_")}
    own = {name: own[name] for name in own.keys() & {"rho", "state_probs", "r", "omega"}}
    if own or "correlation" in given:
        replaced = {"rho", "state_probs", "p11", "transitions"} if own.keys() - {"r"} else set()
        replaced |= {"omega"} if "state_probs" in own else set()
        replaced -= {"rho"} if own.keys() <= {"r", "omega"} else set()
        peer = {**{name: given[name] for name in given.keys() - replaced}, **own}
        correlation = given.get("correlation", 0)
        laws = [_paired(*both, correlation) for both in zip(laws, _channel_laws(peer))]
        pairs = list(itertools.product(r, peer["r"]))
    states = list(itertools.product(pairs, repeat=channels))
    chances = functools.reduce(np.kron, [probs for probs, _ in laws])
    if "mixture" in given:
        chances = sum(
            weight * functools.reduce(np.kron, [np.array([1 - rho, rho])] * channels)
            for weight, rho in given["mixture"]
        )
    chains = [chain for _, chain in laws]
    return states, chances, None if chains[0] is None else functools.reduce(np.kron, chains)


def _band(given):
    states, chances, chain = _joint_states(given)
    is_fast = given.get("model") == "fast"
    rows = [chances] if is_fast else [chances, *(np.eye(len(states)) if chain is None else chain)]
    rows = [np.where(np.array(row) > 1e-30, row, 0) for row in rows]
    r = np.array(states, dtype=float)
    sides = given["r"], given.get("peer_r", given["r"])
    return {
        "states": [
            {"r": each.T.tolist(), "move": 0 if is_fast else k + 1} for k, each in enumerate(r)
        ],
        "moves": [
            {"to": np.flatnonzero(row).tolist(), "chances": row[row > 0].tolist()} for row in rows
        ],
        "busy_below": [(min(side) + max(side)) / 2 for side in sides],
    }, np.round(np.array(chances) @ r.max(axis=2), 12)


def _sets(given):
    return [list(map(int, row)) for row in _rows(given["sets"])] if "sets" in given else []


def _count(given):
    return len(_sets(given)) or given.get("nodes", 2)


def _node(given, number, logged, mean_r):
    second = number == 1
    prefix = "peer_" if second else ""
    ways = ("policy", "p", "sequence", "sequence_file")
    chooser = prefix if any(prefix + way in given for way in ways) else ""
    own = {way: given[chooser + way] for way in ways if chooser + way in given}
    name = own.get("policy", "blind" if "p" in own else "sequence")
    available = given.get(prefix + "available", list(range(given["channels"])))
    available = _sets(given)[number] if "sets" in given else available
    node = {"algorithm": name, "p": own.get("p", []), "ranking": [], "available": available}
    steps = own.get("sequence") or (
        _rows(own["sequence_file"])[0] if "sequence_file" in own else []
    )
    node["steps"] = [-1 if step == "idle" else int(step) for step in steps]
    if name == "uniform":
        node.update(algorithm="blind", p=[1.0] * given["channels"])
    elif name in ("single", *SEARCHED):
        node.update(algorithm="blind", p=logged["p"])
        if (
            name == "single"
            and not given.keys() & {"set_sizes", "sets"}
            and len(available) > given.get("jammed", 0)
        ):
            best = [c for c in available if mean_r[c] == mean_r[available].max()]
            assert logged["p"].index(1.0) in best, "single is not on the best channel"
        if "set_sizes" in given:
            node["ranking"] = logged["steps"]
            assert all(np.diff(mean_r[logged["steps"]]) <= 0), "the ranking is not from the best"
    values = given.get(prefix + "parameters") or given.get(chooser + "parameters")
    node["parameters"] = (
        [values[key] for key in PARAMETERS[name]] if values else DEFAULTS.get(name, [])
    )
    if name in PROTOCOLS:
        node["parameters"] = [_in_slots(given, key, values[key]) for key in PROTOCOLS[name]]
    if name == "anderson-weber" and not values:
        size = given["set_sizes"][second] if "set_sizes" in given else len(available)
        node["parameters"] = [{1: 1, 2: 1 / 2, 3: 1 / 3, 4: 0.322}[size]]
    node["radios"] = (given.get("radios", [1]) * 2)[second]
    node["shared_clock"] = given.get("shared_clock", name in ("min-hash", "anderson-weber"))
    is_running = name in PROTOCOLS or second and given.get("policy") in PROTOCOLS
    node["random_start"] = given.get("random_start", is_running and not node["shared_clock"])
    node["shared_clock"] &= not node["random_start"]
    return node


def _links_in_file(given):
    rows = [[float(cell) for cell in row] for row in _rows(given["topology"])]
    layout = given.get("topology_layout")
    if layout == "matrix":
        weights = {(a, b): w for a, row in enumerate(rows, 1) for b, w in enumerate(row, 1)}
    elif layout == "neighbours":
        weights = {(row[0], other): 1 for row in rows for other in row[1:]}
    else:
        names = given.get("topology_columns", ["from", "to", "weight"])
        cells = [dict(zip(names, row)) for row in rows[layout == "titled" :]]
        weights = {(own["from"], own["to"]): own.get("weight", 1) for own in cells}
    heard = {pair for pair, w in weights.items() if w and w >= given.get("min_weight", w)}
    return [(a, b) for a, b in heard if (b, a) in heard or given.get("one_way_links") != "drop"]


def _neighbours(given, logged):
    count, name = _count(given), given.get("topology", "clique")
    width = math.ceil(math.sqrt(count))
    links = _links_in_file(given) if name.endswith(".csv") else logged.get("links", [])
    listed = [{int(a) - 1, int(b) - 1} for a, b in links]
    are_linked = {
        "clique": lambda a, b: True,
        "line": lambda a, b: abs(a - b) == 1,
        "ring": lambda a, b: (a - b) % count in (1, count - 1),
        "grid": lambda a, b: abs(a // width - b // width) + abs(a % width - b % width) == 1,
    }.get(name, lambda a, b: {a, b} in listed)
    sets = [set(own) for own in _sets(given)] or [{0}] * count
    return [
        [b for b in range(count) if b != a and are_linked(a, b) and sets[a] & sets[b]]
        for a in range(count)
    ]


def setup_of(given, logged):
    band, mean_r = _band(given)
    nodes = [*logged["nodes"], *(logged.get("crowd") or logged["nodes"][:1] * (_count(given) - 2))]
    until, _, share = given.get("until", "pair").partition(":")
    is_random = given.get("slot_offset") == "random"
    usual_mini_slots = 1 if given.get("policy") in PROTOCOLS and given["duplex"] == "full" else 4
    return {
        **band,
        "channels": given["channels"],
        "nodes": [_node(given, k, own, mean_r) for k, own in enumerate(nodes)],
        "sets": [*given["set_sizes"], given["overlap"]] if "set_sizes" in given else [],
        "private_labels": given.get("private_labels", False),
        "lead_slots": given.get("lead_slots", logged["nodes"][0]["lead_slots"]),
        "false_alarm": given.get("false_alarm", 0),
        "missed_busy": given.get("missed_busy", 0),
        "half_duplex": given["duplex"] == "half",
        "mini_slots": given.get("mini_slots", usual_mini_slots),
        "beacon_samples": BEACON_SAMPLES,
        "guard_samples": given.get("guard_samples", 46),
        "slot_offset": 0 if is_random else given.get("slot_offset", 0),
        "random_offsets": is_random,
        "drift": given.get("clock_ppm", 0) * 1e-6,
        "neighbours": _neighbours(given, logged["emulator"]),
        "capture": given.get("capture", []),
        "until": until,
        "link_share": float(share or 1),
        "jammer": given.get("jammer", "informed"),
        "jammed": given.get("jammed", 0),
        "jam_slots": given.get("jam_slots", 1),
        "jammed_channels": logged["emulator"].get("jammed_channels", []),
    }
