# SPDX-License-Identifier: GPL-3.0-or-later
"""The points of a sweep, from a scenario's `sweep` section or from Python."""

from __future__ import annotations

import itertools
import math
import numbers
from dataclasses import dataclass
from typing import Any, Iterable, Mapping

import numpy as np
import yaml

from .._settings import values
from .._settings.keywords import as_flag_text, parse_keyword
from .scenario import flag_text, read_entries, read_entry, read_mapping

MAX_POINTS = 100_000
UNSWEPT = ("sweep", "log", "no_log")


@dataclass(frozen=True)
class Axis:
    name: str
    labels: list[str]  # as the user wrote them
    values: list[Any]
    scale: str  # linear or log for a range, and list otherwise


def _range(node: yaml.MappingNode) -> tuple[list[str], str]:
    given = {flag_text(key): flag_text(value) for key, value in node.value}
    if not {"from", "to", "points"} <= given.keys() <= {"from", "to", "points", "scale"}:
        raise ValueError("a range has from, to, points, and perhaps scale: log")
    first, last = values.number(given["from"]), values.number(given["to"])
    count = values.whole(2, MAX_POINTS)(given["points"])
    scale = values.choice("linear", "log")(given.get("scale", "linear"))
    if scale == "log" and min(first, last) <= 0:
        raise ValueError("a log range must stay above 0")
    shares = [k / (count - 1) for k in range(count)]
    points = [
        first * (last / first) ** x if scale == "log" else first + (last - first) * x
        for x in shares
    ]
    return [f"{x:.12g}" for x in points], scale


def _axis(path: str, name: str, node: yaml.Node, place: str) -> Axis:
    try:
        if isinstance(node, yaml.MappingNode):
            labels, scale = _range(node)
        elif isinstance(node, yaml.SequenceNode) and node.value:
            labels, scale = [flag_text(item) for item in node.value], "list"
        else:
            raise ValueError("needs a list of values, or a range")
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{place}: {error}") from None
    parsed = [read_entry(path, name, yaml.ScalarNode("", label), place).value for label in labels]
    return Axis(name, labels, parsed, scale)


def read_axes(path: str) -> list[Axis]:
    section = read_entries(path).get("sweep")
    if not section or not isinstance(section[0], yaml.MappingNode) or not section[0].value:
        raise ValueError(f"{path}: needs a section such as `sweep: {{omega: [0, 0.5, 0.9]}}`")
    entries = read_mapping(path, section[0])
    for name in entries.keys() & UNSWEPT:
        raise ValueError(f"{entries[name][1]}: cannot be swept")
    return _within_limit([_axis(path, name, *entry) for name, entry in entries.items()], path)


def axes_from(choices: Mapping[str, Iterable[Any]]) -> list[Axis]:
    axes = []
    for name, given in choices.items():
        if isinstance(given, str) or not isinstance(given, Iterable) or name in UNSWEPT:
            raise ValueError(f"{name}: needs a list of values, and a setting that can be swept")
        items = list(itertools.islice(given, MAX_POINTS + 1))
        if not items:
            raise ValueError(f"{name}: needs at least one value")
        parsed = [parse_keyword(name, item).value for item in items]
        labels = [f"{x:.12g}" if isinstance(x, float) else as_flag_text(x) for x in items]
        axes.append(Axis(name, labels, parsed, _scale_of(items)))
    return _within_limit(axes, "axes")


def _scale_of(items: list[Any]) -> str:
    """Evenly spaced numbers, as from linspace or geomspace, make a range."""
    if len(items) < 3 or not all(isinstance(x, numbers.Real) for x in items):
        return "list"
    if np.allclose(np.diff(items), items[1] - items[0], atol=0):
        return "linear"
    is_log = min(items) > 0 and np.allclose(np.diff(np.log(items), 2), 0)
    return "log" if is_log else "list"


def _within_limit(axes: list[Axis], source: str) -> list[Axis]:
    count = math.prod(len(axis.values) for axis in axes)
    if count > MAX_POINTS:
        raise ValueError(
            f"{source}: the sweep has {count:,} points, and the limit is {MAX_POINTS:,}"
        )
    return axes


def grid(axes: list[Axis]) -> list[tuple[int, ...]]:
    """Each point, as a place on each axis."""
    return list(itertools.product(*(range(len(axis.values)) for axis in axes)))
