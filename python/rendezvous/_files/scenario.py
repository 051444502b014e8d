# SPDX-License-Identifier: GPL-3.0-or-later
"""Scenario files: YAML with the names of the flags."""

from __future__ import annotations

import os
from typing import Any, Callable

import yaml

from .. import _bindings as rv
from .._settings import values
from .._settings.keywords import parse_entry
from .._settings.settings import DECLARED, Entry, names_file
from .text_file import read_text

FORMAT_VERSION = 1
_MAX_MIB = 2
_OF_SLOTS = ("sample_rate", "mini_slots", "guard_samples")
# Libyaml's composer recurses in C, and would crash on a deeply nested file.
_LOADER = yaml.BaseLoader


def flag_text(node: yaml.Node) -> str:
    """A value as it would be typed after its flag.

    Leaving the typing to the flag's own parser makes 1e-3 a number, which YAML 1.1 does
    not.
    """
    seen: set[int] = set()

    def render(part: yaml.Node) -> tuple[str, int]:
        if isinstance(part, yaml.ScalarNode):
            return part.value, 0
        # Aliases of aliases could multiply a small file without bound.
        if id(part) in seen and any(not isinstance(x, yaml.ScalarNode) for x in part.value):
            raise ValueError("may not repeat a nested list by an alias; write the list out in full")
        seen.add(id(part))
        if isinstance(part, yaml.MappingNode):
            pairs = [f"{render(key)[0]}={render(value)[0]}" for key, value in part.value]
            return ",".join(pairs), 1
        return values.join_nested([render(item) for item in part.value])

    return render(node)[0]


def setting_name(written: str, place: str) -> str:
    name = written.strip().replace("-", "_")
    if name not in DECLARED and name != "sweep":
        hint = values.suggestion(name, (known.replace("_", "-") for known in DECLARED))
        raise ValueError(f"{place}: unknown setting {written.strip()[:40]!r}{hint}")
    return name


def read_entries(path: str) -> dict[str, tuple[yaml.Node, str]]:
    """Each setting's value, and the place to name in an error about it."""
    try:
        root = yaml.compose(read_text(path, _MAX_MIB), Loader=_LOADER)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise ValueError(f"{path}, line {line}: {error.problem}") from None
    except (yaml.YAMLError, RecursionError):
        raise ValueError(f"{path}: is not a YAML file") from None
    if not isinstance(root, yaml.MappingNode):
        raise ValueError(f"{path}: must hold settings, one `name: value` to a line")

    entries: dict[str, tuple[yaml.Node, str]] = {}
    for key, value in root.value:
        written = key.value if isinstance(key, yaml.ScalarNode) else "?"
        name = written.strip().replace("-", "_")
        place = f"{path}, line {key.start_mark.line + 1}"
        if name == "format_version":
            if value.value != str(FORMAT_VERSION):
                raise ValueError(f"{place}: this release reads format_version 1 only")
        elif setting_name(written, place) in entries:
            raise ValueError(f"{place}: {written} is given twice")
        else:
            entries[name] = value, f"{place}: {written}"
    return entries


def read_entry(path: str, name: str, node: yaml.Node, place: str) -> Entry:
    try:
        text = flag_text(node)
    except RecursionError:
        raise ValueError(f"{place}: is nested too deeply") from None
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None
    entry, folder = parse_entry(name, text, place), os.path.dirname(path)
    # A scenario finds its files wherever it is run from.
    value = _with_paths(name, entry.value, lambda file: os.path.join(folder, file))
    return entry._replace(value=value, is_from_file=True)


def _with_paths(name: str, value: Any, change: Callable[[str], str]) -> Any:
    if name == "states":
        return [
            {key: change(item) if key == "recording" else item for key, item in state.items()}
            for state in value
        ]
    return change(value) if names_file(name, value) else value


def read_scenario(path: str, warn: Callable[[str], None] | None = None) -> dict[str, Entry]:
    """The settings outside any `sweep` section, of which `warn` is told."""
    entries = read_entries(path)
    if (section := entries.pop("sweep", None)) and warn:
        warn(f"{section[1]} is left out here; to run the sweep, use gr_rendezvous sweep")
    given = {name: read_entry(path, name, *entry) for name, entry in entries.items()}
    # Only release 1.0's calibrate leaves out the receiver with which it measured r.
    if "r_trials" in given and given.get("emulate", Entry("")).value == "physical":
        given.setdefault("receiver", Entry("plain"))
    # A survey's model is in the slots of its node, unless it says otherwise.
    if "rho_trials" in given:
        node = {name: given[name].value for name in _OF_SLOTS if name in given}
        own = rv.node_settings(duplex="full", **node)
        given.setdefault("model_step", Entry(own.slot_samples / own.sample_rate))
    return given


def scenario_text(settings: dict[str, Any], rename: Callable[[str], str] = os.path.abspath) -> str:
    """`rename` gives the name that the scenario has for a file."""
    entries: dict[str, Any] = {"format_version": FORMAT_VERSION}
    for name, value in settings.items():
        entries[name.replace("_", "-")] = _with_paths(name, value, rename)
    return yaml.safe_dump(entries, sort_keys=False, default_flow_style=None)
