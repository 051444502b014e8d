# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws small experiments, as the keywords of a scenario, across all the settings together."""

import itertools
import pathlib
import random

from gnuradio.rendezvous._settings import parts
from gnuradio.rendezvous._settings.settings import DECLARED

# These say where the results go, how a run is made, or what its samples are like.
OUTSIDE = {
    *"level log no_log trials precision emulate states link".split(),
    *parts.Band.declared(),
    *parts.Device.declared(),
    *parts.Samples.declared(),
}
# The node's settings that no scenario has. The first are refused wherever there are trials, and
# the others only name the nodes and say how they agree on their trials.
ONLY_WITHOUT_TRIALS = {"peer_id": 7}
OF_FLOWGRAPHS = {"node_id", "goal", "sync", "keepalive_slots"}
SEARCHED = ["better", "epsilon", "improved", "grid", "optimal"]
PARAMETERS = {
    "birthday": {"p": [0.2, 0.5]},
    "anderson-weber": {"theta": [0.3, 0.6]},
    "avoid-busy": {"focus": [0.6, 0.9], "memory": [1, 3]},
}
# With these values, the protocols' periods are a few slots.
PROTOCOLS = {
    "ble": {
        "adv_ms": [2.5, 3.75, 5],
        "delay_ms": [0, 0.625, 1.9],
        "scan_ms": [1.9, 2.5, 3.75],
        "window_ms": [0.625, 1.25, 1.9],
    },
    "tsch": {
        "slotframe": [1, 2, 3, 5],
        "dwell_ms": [10, 30],
        "beacon_s": [0.02, 0.04, 0.08],
        "send": [0, 0, 0.4],
    },
    "expresslrs": {"rate_hz": [50, 100], "h": [1, 3]},
    "disco": {"p": [2, 3], "q": [4, 5]},
    "u-connect": {"p": [3, 4]},
    "searchlight": {"T": [4, 5, 6]},
}
SLOT_SECONDS = {**dict.fromkeys(PROTOCOLS, 0.01), "ble": 625e-6}
PLUGINS = ["counter", "rounds", "skipper", "one-way"]
ALGORITHMS = ["drseq", "modular-clock", "ortho-ch", "wait-for-mommy", "min-hash", *PARAMETERS]
PARAMETERS.update(PROTOCOLS)
POLICIES = [*["uniform", "optimal"] * 4, "single", *SEARCHED, *ALGORITHMS, *PLUGINS, "one-way"]

# Settings that come together. Each takes the value of the method with its name.
MODELS = ["rho"] * 5 + ["rho omega"] * 2
MODELS += ["state_probs", "p11 p00", "transitions", "mixture", "joint", "trace"]
HOPPING = ["policy"] * 6 + ["policy parameters"] * 2 + ["p", "sequence", "sequence_file"]
PEER_HOPPING = [" ".join(f"peer_{name}" for name in way.split()) for way in HOPPING]
PEER_MODELS = ["peer_rho", "peer_rho", "peer_state_probs"]
ALWAYS = "channels r duplex seed max_slots effort"
CHANCES = {
    "model": 0.3, "r_trials": 0.03, "rho_trials": 0.05, "peer_r": 0.05, "peer_omega": 0.02,
    "correlation": 0.05, "epsilon": 0.1, "step": 0.1, "deadline": 0.05, "min_p": 0.05,
    "available": 0.2, "peer_available": 0.25, "set_sizes overlap": 0.3, "shared_clock": 0.2,
    "random_start": 0.2, "slot_seconds": 0.1, "slot_seconds model_step": 0.15,
    "private_labels": 0.08, "radios": 0.25, "mini_slots": 0.5, "guard_samples": 0.1,
    "sample_rate": 0.1, "lead_slots": 0.15, "false_alarm": 0.2, "missed_busy": 0.2, "receiver": 0.1,
    "nodes": 0.2, "nodes topology": 0.3, "until": 0.5, "jammed": 0.25, "jammed jammer": 0.07,
    "jammed jammer jam_slots": 0.07, "slot_offset": 0.4, "clock_ppm": 0.4, "snr": 0.1, "cfo": 0.1,
    "trace busy": 0.0, "sets": 0.08, "nodes sets": 0.1, "nodes capture": 0.2,
    # As one group they meet every other setting in far fewer experiments.
    "nodes topology min_weight one_way_links topology_layout topology_columns": 0.01,
    "nodes topology min_weight": 0.04, "nodes topology one_way_links": 0.03,
    "nodes topology topology_layout": 0.04, "nodes topology topology_columns": 0.03,
}  # fmt: skip
# Most experiments leave out one of these groups, or most would be refused.
LEFT_OUT = [
    "nodes until jammed radios mini_slots",
    "nodes until jammed slot_offset clock_ppm",
    "nodes radios mini_slots",
    *["nodes slot_offset clock_ppm radios"] * 3,
    *["slot_offset clock_ppm radios peer_rho peer_state_probs peer_r correlation"] * 3,
    *["mini_slots radios peer_rho peer_state_probs peer_r correlation"] * 2,
    "",
]
SETS = {"set_sizes", "overlap", "available", "peer_available"}  # other ways to give channels
NOT_FOR_PROTOCOLS = {"slot_offset", "clock_ppm", "set_sizes", "private_labels", "radios"}
DRAWN = [name for name in DECLARED if name not in OUTSIDE]


def _is_possible(pair):
    """Two ways of saying the same thing are refused before any experiment is looked at."""
    ways = [[way.split() for way in ways] for ways in parts.ALTERNATIVES]
    ways[-1][-1].append("busy")
    return all(sum(bool(set(way) & set(pair)) for way in each) < 2 for each in ways)


PAIRS = [pair for pair in itertools.combinations(DRAWN, 2) if _is_possible(pair)]


class Values(random.Random):
    """A value for each setting. Files are written in the working directory."""

    def begin(self, names):
        self.names = names
        self.states = 3 if names & {"state_probs", "transitions"} and self.random() < 0.5 else 2
        is_large = self.states == 3 or any(name.startswith("peer_r") for name in names)
        self.count = self.choice([2, 3, 3] if is_large else [1, *[2, 3, 3, 4] * 4])
        # Where a channel is seldom bad, and is very bad then, rare trials decide the mean.
        self.has_rare_tail = self.random() < 0.35
        self.given = {}

    def shares(self, count, zeros=False):
        weights = [self.randint(1, 9) for _ in range(count)]
        if zeros and self.random() < 0.4:
            weights[self.randrange(count)] = int(count == 1)
        return [weight / sum(weights) for weight in weights]

    def per_channel(self, draw):
        return [draw() for _ in range(self.choice([1, self.count]))]

    def file(self, name, rows):
        pathlib.Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return name

    def state_rows(self, count):
        return [[self.randrange(2) for _ in range(self.count)] for _ in range(count)]

    def channels(self):
        return self.count

    def model(self):
        is_chain = self.names & {"omega", "p11", "transitions"}
        return "markov" if is_chain else self.choice(["fast", "slow"])

    def rho(self):
        if self.has_rare_tail and "rho" not in self.given:
            return [self.choice([0.995, 0.999])]
        return self.per_channel(lambda: self.choice([0.1, 0.5, 0.8, 0.9, 0.995, 0.995, 1]))

    def r(self):
        middle = [0.3] * (self.states - 2)
        worst = [0, 1e-7, 1e-9] if self.has_rare_tail else [0, 1e-4, 0.01, 0.2, 0.2]
        return [self.choice(worst), *middle, self.choice([0.6, 1, 1])]

    def omega(self):
        return self.per_channel(lambda: self.choice([0, 0.5, 0.9, 0.99]))

    def state_probs(self):
        return self.per_channel(lambda: self.shares(self.states, zeros=True))

    def p11(self):
        return self.per_channel(lambda: self.choice([0.2, 0.7, 0.95]))

    def transitions(self):
        return self.per_channel(lambda: [self.shares(self.states) for _ in range(self.states)])

    def mixture(self):
        return [[weight, self.choice([0.1, 0.6, 0.99])] for weight in self.shares(2)]

    def joint(self):
        rows = [[*row, share] for row, share in zip(self.state_rows(4), self.shares(4))]
        return self.file("joint.csv", rows)

    def trace(self):
        return self.file("trace.csv", [[1] * self.count, *self.state_rows(self.randint(2, 5))])

    def policy(self, prefix=""):
        if f"{prefix}parameters" not in self.names:
            return self.choice(POLICIES)
        allows = not self.names & NOT_FOR_PROTOCOLS or self.random() < 0.1
        return self.choice([name for name in PARAMETERS if allows or name not in PROTOCOLS])

    def slot_seconds(self):
        usual = [SLOT_SECONDS.get(self.given.get(f"{n}policy"), 0.01) for n in ("", "peer_")]
        return min(usual) / self.choice([1, 2])

    def parameters(self, prefix=""):
        known = PARAMETERS.get(self.given.get(f"{prefix}policy"), {"p": [0.5]})
        return {name: self.choice(values) for name, values in known.items()}

    def p(self):
        return self.shares(self.count, zeros=True)

    def sequence(self):
        steps = [*range(self.count), *self.choices(range(-1, self.count), k=self.randint(0, 3))]
        return ["idle" if step < 0 else step for step in self.sample(steps, len(steps))]

    def available(self):
        return sorted(self.sample(range(self.count), self.randint(1, self.count)))

    def set_sizes(self):
        sizes = [self.randint(1, self.count) for _ in range(2)]
        return sizes[:1] * 2 if "nodes" in self.names and self.random() < 0.9 else sizes

    def overlap(self):
        sizes = self.given["set_sizes"]
        least = 1 if "nodes" in self.names else max(1, sum(sizes) - self.count)
        return self.randint(least, min(sizes))

    def sets(self):
        common = self.choice([[], [0]])
        rows = [sorted({*common, *self.available()}) for _ in range(self.given.get("nodes", 2))]
        return self.file("sets.csv", rows)

    def topology(self):
        nodes = self.sample(range(1, self.given["nodes"] + 1), self.given["nodes"])
        tree = [(node, self.choice(nodes[:k])) for k, node in enumerate(nodes) if k]
        if self.names & {"min_weight", "one_way_links", "topology_layout", "topology_columns"}:
            return self.weighted_graph(tree)
        return self.choice(
            ["line", "ring", "grid", "disk:0.8", *[self.file("edges.csv", tree)] * 2]
        )

    def weighted_graph(self, tree):
        """The tree's links are strong, and each other pair is strong, weak or no link."""
        nodes, weights = range(1, len(tree) + 2), {}
        for a, b in itertools.combinations(nodes, 2):
            kinds = [0.9] if {(a, b), (b, a)} & set(tree) else [0, 0.3, 0.9]
            weights[a, b] = self.choice(kinds)
            weights[b, a] = self.choice(kinds) if "one_way_links" in self.names else weights[a, b]
        self.order = ["from", "to", "weight"]
        layouts = ["edges", "titled"]
        if "topology_columns" in self.names:
            self.order = self.sample([*self.order, "skip"], 4)
        else:
            layouts += ["matrix", *["neighbours"] * ("min_weight" not in self.names)]
        self.layout = self.choice(layouts) if "topology_layout" in self.names else "edges"
        cells = [{"from": a, "to": b, "weight": w, "skip": 7} for (a, b), w in weights.items()]
        rows = [[own[name] for name in self.order] for own in cells]
        forms = {
            "edges": rows,
            "titled": [range(1, len(self.order) + 1), *rows],
            "matrix": [[weights.get((a, b), 0) for b in nodes] for a in nodes],
            "neighbours": [[a, *(b for b in nodes if weights.get((a, b)))] for a in nodes],
        }
        return self.file("graph.csv", forms[self.layout])

    def topology_layout(self):
        return self.layout

    def topology_columns(self):
        return self.order

    def value_of(self, name):
        fixed = {
            "r_trials": [5000], "rho_trials": [[500]], "busy": [0, 1], "correlation": [0, 0.5, 1],
            "epsilon": [0.1, 1], "step": [0.05, 0.1], "deadline": [3, 20], "min_p": [0.01, 0.2],
            "shared_clock": [True, False], "random_start": [True, True, False],
            "model_step": [0.004, 0.025], "private_labels": [True],
            "radios": [[2], [1, 2], [3, 2]], "jammed": [1, 1, self.count - 1],
            "duplex": ["half", "full", "full"], "guard_samples": [46, 100], "sample_rate": [5e5],
            "lead_slots": [2, 3, 5], "false_alarm": [0.1], "missed_busy": [0.3],
            "receiver": ["plain", "robust"], "nodes": [3, 3, 4, 6],
            "until": "pair heard heard connected all mutual mutual any links:0.5 links:0.8".split(),
            "jam_slots": [1, 2, 3], "jammer": ["informed", "sweep", "follower", "random"],
            "slot_offset": [0.003, 0.3, 0.5, 0.9, "random", "random"],
            "capture": [[1], [0.9, 0.7, 0.5], [0, 0.6]],
            "clock_ppm": [0.001, 20, 200, -200], "snr": [25], "cfo": [2000], "max_slots": [20, 60],
            "effort": [0.03], "seed": range(1000),
            "min_weight": [0.3, 0.5], "one_way_links": ["keep", "drop"],
            "mini_slots": [1, 1, 2, 2, 3, 5] if self.given.get("duplex") == "full" else [2, 3, 5],
        }  # fmt: skip
        if name in fixed:
            return self.choice(fixed[name])
        if name in ("peer_policy", "peer_parameters"):
            return getattr(self, name[5:])("peer_")
        if name.endswith("sequence_file"):
            return self.file(f"{name}.csv", [self.sequence()])
        return getattr(self, {"p00": "p11"}.get(name, name.removeprefix("peer_")))()


def _names(luck, forced, density):
    """They include the forced ones, and what those need."""
    if "peer_omega" in forced and not forced & set(" ".join(MODELS).split()) - {"rho"}:
        forced = forced | {"omega"}
    groups = [ALWAYS, *(group for group in CHANCES if luck.random() < density * CHANCES[group])]
    peers = (PEER_HOPPING, 0.25 * density), (PEER_MODELS, 0.35 * density)
    for ways, chance in ((MODELS, 1), (HOPPING, 1), *peers):
        ways = [*ways, "trace busy"] if ways is MODELS else ways
        wanted = forced & set(" ".join(ways).split())
        best = max(len(wanted & set(way.split())) for way in ways)
        if wanted or luck.random() < chance:
            groups.append(luck.choice([w for w in ways if len(wanted & set(w.split())) == best]))
    left_out = set(luck.choice(LEFT_OUT).split())
    has_sets = "set_sizes overlap" in groups and "set_sizes" not in left_out
    left_out |= {"available", "peer_available"} if has_sets and luck.random() < 0.9 else set()
    groups = [group for group in groups if not left_out & set(group.split()) - forced]
    if {"shared_clock", "random_start"} <= {*groups, *forced}:
        dropped = "shared_clock" if "random_start" in forced else "random_start"
        groups = [group for group in groups if group != dropped]
    if "sets" in forced or (not forced & SETS and "sets" in " ".join(groups).split()):
        groups = [group for group in groups if not SETS & set(group.split()) - forced]
    else:
        groups = [group for group in groups if "sets" not in group.split()]
    for name in sorted(forced - set(" ".join(groups).split())):
        groups.append(next((group for group in CHANCES if name in group.split()), name))
    return set(" ".join(groups).split())


def draw(seed, forced=(), density=1):
    """The same arguments always give the same experiment. A low density gives few settings."""
    values = Values(seed)
    values.begin(_names(values, set(forced), density))
    for name in DRAWN:
        if name in values.names:
            values.given[name] = values.value_of(name)
    return values.given
