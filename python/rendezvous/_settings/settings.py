# SPDX-License-Identifier: GPL-3.0-or-later
"""All the settings of an experiment, from flags or keywords over a scenario."""

from __future__ import annotations

import dataclasses
from typing import Any, Mapping, NamedTuple

from .._errors import setting_error
from . import parts, values
from .declaring import Setting
from .plugins import PROTOCOLS


class Entry(NamedTuple):
    """A value, and how the user gave it."""

    value: Any
    label: str = ""  # such as --rho, or band.yaml, line 3: rho
    text: str = ""
    is_from_file: bool = False


def _all_declared() -> dict[str, dict[str, Setting[Any]]]:
    groups: dict[str, dict[str, Setting[Any]]] = {}
    for part in parts.Part.__subclasses__():
        own = [dataclasses.replace(item) for item in part.declared().values()]
        for item in own:
            item.levels = item.levels or part.levels
            item.ignored_by = part.ignored_by if item.ignored_by is None else item.ignored_by
        for item in own[:] if part is parts.Hopping else []:
            name, text = f"peer_{item.name}", f"as {item.flag}, for the second node"
            own.append(dataclasses.replace(item, name=name, help=text, default=None, ignored_by=""))
            own[-1].levels = part.levels
        groups.setdefault(part.title, {}).update((item.name, item) for item in own)
    return groups


WITHOUT_SAMPLES = ("ettr", "optimize", "simulate")
GROUPS = _all_declared()
DECLARED = {name: item for group in GROUPS.values() for name, item in group.items()}


_TRANSFERS = ("send", "receive")
_OF_TRIALS = {*parts.Measurement.declared(), *parts.Samples.declared()} - {"seed"}
_OF_TRIALS.update("link duplex nodes topology until radios set_sizes overlap correlation".split())
_OF_TRIALS.update(("sets", "capture", "random_start", "model_step"))
_OF_GRAPH_FILES = "min_weight one_way_links topology_layout topology_columns".split()
_OF_TRIALS.update(_OF_GRAPH_FILES)


def is_honoured(name: str, level: str) -> bool:
    """`level` is the name of a command. A sweep takes whatever any of its points may."""
    levels = DECLARED[name].levels.split()
    if level == "sweep" and name not in parts.Samples.declared():
        return bool({"sweep", "simulate", "loopback", "usrp"}.intersection(levels))
    if level in _TRANSFERS:
        return "usrp" in levels and name not in _OF_TRIALS and not name.startswith("peer_")
    return level in levels


def names_file(name: str, value: Any) -> bool:
    is_edges = name == "topology" and not values.is_named_topology(value)
    is_sets = name == "sets" and isinstance(value, str)
    return is_edges or is_sets or DECLARED[name].parse is values.path


def _chosen(entries: Mapping[str, Entry]) -> set[str]:
    return {name for name, entry in entries.items() if entry.value is not False}


def is_surveyed_link(entries: Mapping[str, Entry]) -> bool:
    """Whether a survey wrote them for this module's own radios, and not for a protocol."""
    return all(name in entries and entries[name].is_from_file for name in ("rho_trials", "duplex"))


def _overridden(entries: Mapping[str, Entry], flags: Mapping[str, Entry]) -> dict[str, Entry]:
    gone = {
        name
        for name, qualified in parts.QUALIFIERS.items()
        for other in flags.keys() & qualified.split()
        if flags[other].value not in ("markov", "physical")
    }
    if "topology" in flags and values.is_named_topology(flags["topology"].value):
        gone.update(_OF_GRAPH_FILES)
    if "policy" in flags and flags["policy"].value in PROTOCOLS and is_surveyed_link(entries):
        gone.add("duplex")
    for ways in ([set(way.split()) for way in ways] for ways in parts.ALTERNATIVES):
        if any(way & _chosen(flags) for way in ways):
            gone.update(*(way for way in ways if not way & flags.keys()))
    merged = {**{name: entry for name, entry in entries.items() if name not in gone}, **flags}
    if "busy" not in flags and not {"trace", "joint"} & merged.keys():
        merged.pop("busy", None)
    return merged


def lost_parameters(flags: Mapping[str, Entry], scenario: Mapping[str, Entry]) -> list[str]:
    """Warnings of a file's parameters that flags for the same algorithm do not repeat."""
    found = []
    for name, policy in (("parameters", "policy"), ("peer_parameters", "peer_policy")):
        if name not in flags or name not in scenario or not scenario[name].is_from_file:
            continue
        if len({str(own[policy].value) for own in (flags, scenario) if policy in own}) > 1:
            continue
        before = scenario[name].value.items()
        if lost := [f"{key}={value:g}" for key, value in before if key not in flags[name].value]:
            found.append(
                f"{flags[name].label} replaces all of the scenario's parameters; add "
                f"{','.join(lost)} to keep {'that' if len(lost) == 1 else 'those'}"
            )
    return found


class Settings:
    """Its attributes are the typed parts. A function takes those that it needs."""

    def __init__(self, flags: Mapping[str, Entry], scenario: Mapping[str, Entry] = {}) -> None:
        self.entries = _overridden(scenario, flags)
        given, chosen = self.given(), _chosen(self.entries)
        for ways in parts.ALTERNATIVES:
            names = [min(found) for way in ways if (found := chosen.intersection(way.split()))]
            if len(names) > 1:
                raise setting_error(
                    names[0], f"cannot go with {DECLARED[names[1]].flag}; give only one of them"
                )
        self.model, self.search = parts.Model(given), parts.Search(given)
        self.first, self.second = parts.Hopping(given), parts.Hopping(given, "peer_")
        self.pairing, self.node = parts.Pairing(given), parts.Node(given)
        self.measurement, self.timing = parts.Measurement(given), parts.Timing(given)
        self.emulation, self.band = parts.Emulation(given), parts.Band(given)
        self.device, self.samples = parts.Device(given), parts.Samples(given)
        self.network = parts.Network(given)

    @staticmethod
    def of(given: Mapping[str, Any]) -> Settings:
        """The inverse of given()."""
        return Settings({}).replace(**given)

    def given(self) -> dict[str, Any]:
        """For writing them down, or sending them to another process."""
        return {name: entry.value for name, entry in self.entries.items()}

    def replace(self, **changes: Any) -> Settings:
        return Settings({name: Entry(value) for name, value in changes.items()}, self.entries)

    def at(self, level: str) -> Settings:
        """With what the command of this name honours, and the lists that count the channels."""
        lists = ("p", "peer_p", "freq")
        entries = self.entries.items()
        return Settings({n: entry for n, entry in entries if is_honoured(n, level) or n in lists})

    def left_out(self, level: str) -> list[str]:
        """The settings that this command does not honour, and that may change its answer."""
        # Where there are no samples, an r that is or was calibrated stands for the states.
        is_measured = "r" not in self.model or "r_trials" in self.model
        is_in_r = self.emulation.is_physical and is_measured and level in WITHOUT_SAMPLES
        like = "usrp" if level in _TRANSFERS else level
        return [
            name
            for name, entry in self.entries.items()
            if not is_honoured(name, level) and like not in str(DECLARED[name].ignored_by).split()
            if entry.value != DECLARED[name].default
            if not (is_in_r and name in parts.Emulation.declared())
        ]
