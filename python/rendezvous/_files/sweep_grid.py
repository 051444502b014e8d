# SPDX-License-Identifier: GPL-3.0-or-later
"""The axes of a sweep, from a scenario's `sweep` section, from --vary or from Python."""

from __future__ import annotations

import inspect
import itertools
import math
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Callable, Iterable, Mapping, Optional, Sequence, TypeVar

import yaml

from .._errors import setting_error
from .._settings import values
from .._settings.elements import element_name, parser_of, split_element
from .._settings.keywords import as_flag_text, parse_entry, parse_keyword
from .._settings.settings import DECLARED, Entry
from .scenario import flag_text, read_entries, read_entry, setting_name

MAX_POINTS = 100_000
UNSWEPT = ("sweep", "log", "no_log")
_NUMBER = r"-?\d{1,12}(?:\.\d{1,12})?(?:e[-+]?\d)?"

T = TypeVar("T")
# One place on an axis. An entry's text is as the user wrote it, and None is the default.
Step = dict[str, Optional[Entry]]


@dataclass(frozen=True)
class Axis:
    """One setting, or several that change together."""

    names: tuple[str, ...]
    steps: list[Step]


def _axis_name(written: str, place: str) -> str:
    whole, part = split_element(written)
    name = setting_name(whole, place)
    try:
        return element_name(name, part) if part and name in DECLARED else name
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


def _element(name: str, item: Any, place: str) -> Entry:
    text = f"{item:.12g}" if isinstance(item, float) else as_flag_text(item)
    try:
        return Entry(parser_of(name)(text), text=text)
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


def _axis(
    names: Sequence[str],
    rows: Iterable[Sequence[T | None]],
    parse: Callable[[str, T], Entry],
    place: str,
) -> Axis:
    """A row has a value for each name, and may stop short."""
    for name in names:
        if name in UNSWEPT:
            raise ValueError(f"{place}: cannot be swept")
    steps: list[Step] = []
    for row in rows:
        if len(row) > len(names):
            raise ValueError(f"{place}: has {len(row)} values in one step, for {len(names)} names")
        given = {
            name: parse(name, item) if name in DECLARED else _element(name, item, place)
            for name, item in zip(names, row)
            if item is not None
        }
        # How a message names a setting, and quotes it, is the sweep's affair.
        steps.append({n: given[n]._replace(label="") if n in given else None for n in names})
    if not steps:
        raise ValueError(f"{place}: needs at least one value")
    return Axis(tuple(names), steps)


def _range(node: yaml.MappingNode) -> list[str]:
    given = {flag_text(key): flag_text(value) for key, value in node.value}
    if not {"from", "to", "points"} <= given.keys() <= {"from", "to", "points", "scale"}:
        raise ValueError("a range needs the keys from, to and points, and may also have scale: log")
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
    return [f"{x:.12g}" for x in points]


def _yaml_rows(node: yaml.Node, is_joint: bool) -> list[list[str | None]]:
    if isinstance(node, yaml.MappingNode) and not is_joint:
        return [[text] for text in _range(node)]
    if not isinstance(node, yaml.SequenceNode) or not node.value:
        raise ValueError("needs a list of values" + (", or a range" if not is_joint else ""))
    if not is_joint:
        return [[flag_text(item)] for item in node.value]
    rows = (item.value if isinstance(item, yaml.SequenceNode) else [item] for item in node.value)
    return [[None if t in ("", "~", "null") else t for t in map(flag_text, row)] for row in rows]


def _yaml_axis(path: str, key: yaml.Node, node: yaml.Node) -> Axis:
    line = f"{path}, line {key.start_mark.line + 1}"
    written = key.value if isinstance(key, yaml.ScalarNode) else "?"
    names, place = [_axis_name(n, line) for n in re.split("[,:]", written)], f"{line}: {written}"
    try:
        rows = _yaml_rows(node, len(names) > 1)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{place}: {error}") from None
    return _axis(
        names, rows, lambda n, t: read_entry(path, n, yaml.ScalarNode("", t), place), place
    )


def read_axes(path: str, is_required: bool = True) -> list[Axis]:
    section = read_entries(path).get("sweep")
    if not section and not is_required:
        return []
    if not section or not isinstance(section[0], yaml.MappingNode) or not section[0].value:
        raise ValueError(f"{path}: needs a section such as `sweep: {{omega: [0, 0.5, 0.9]}}`")
    return checked([_yaml_axis(path, *pair) for pair in section[0].value], path)


def _split(text: str, mark: str, most: int = 0) -> list[str]:
    """At each mark that is not within brackets."""
    return [part.strip() for part in re.split(rf"{mark}(?![^\[]*\])", text, maxsplit=most)]


def _spelt_out(step: str, place: str) -> list[str]:
    """The values of a range such as 1..8, 0..1/0.25 or 4..64x2. Any other step is itself."""
    found = re.fullmatch(rf"({_NUMBER})\s*\.\.\s*({_NUMBER})\s*(?:([/x*])\s*({_NUMBER}))?", step)
    if not found:
        return [step]
    first, last, by = Decimal(found[1]), Decimal(found[2]), Decimal(found[4] or 1)
    is_factor = found[3] in ("x", "*")
    if not found[3] and (first % 1 or last % 1):
        raise ValueError(f"{place}: a range of fractions needs a step, as in 0.5..0.9/0.1")
    if last < first or by <= is_factor or (is_factor and first <= 0):
        raise ValueError(f"{place}: a range must rise, as in 1..8, 0..1/0.25 or 4..64x2")
    points = [first]
    while (points[-1] * by if is_factor else points[-1] + by) <= last:
        points.append(points[-1] * by if is_factor else points[-1] + by)
        if len(points) > MAX_POINTS:
            raise ValueError(f"{place}: the range has more than the limit of {MAX_POINTS:,} points")
    return [f"{float(point):.12g}" for point in points]


def parse_vary(text: str) -> Axis:
    """From the likes of channels=5,10 or r=[0.1,1],[0.5,1] or channels:set-sizes=10:5,20:10."""
    written, equals, listed = text.partition("=")
    if not equals:
        raise ValueError(f"--vary: must be of the form channels=5,10,20, not {text[:40]!r}")
    try:
        names = [_axis_name(name, "--vary") for name in re.split("[,:]", written)]
    except ValueError as error:
        hint = "; to vary an algorithm's parameter, write it as in parameters(p)=0.1,0.2"
        is_unknown = "unknown setting" in str(error) and not str(error).endswith("?")
        raise ValueError(str(error) + (hint if is_unknown else "")) from None
    place = f"--vary {written}"
    if "," in written:
        raise ValueError(f"{place}: separate the names by colons, as in rho:omega=0.5:0,0.8:0.9")
    if re.search(r"[\[\]]", re.sub(r"\[[^\[\]]*\]", "", listed)):
        raise ValueError(f"{place}: brackets must be in pairs, and not one within another")
    rows = []
    for step in _split(listed, ","):
        if not step:
            raise ValueError(f"{place}: has an empty value")
        joint = [_split(step, ":", len(names) - 1)] if len(names) > 1 else None
        for cells in joint or ([value] for value in _spelt_out(step, place)):
            rows.append([re.sub(r"^\[(.*)\]$", r"\1", cell) or None for cell in cells])
    return _axis(names, rows, lambda name, cell: parse_entry(name, cell, place), place)


def axes_from(choices: Mapping[Any, Iterable[Any]]) -> list[Axis]:
    """A key is a setting's name, or a tuple of them."""
    classes: dict[str, type] = {}

    def parse(name: str, item: Any) -> Entry:
        entry = parse_keyword(name, item)
        if inspect.isclass(item) and classes.setdefault(entry.text, item) is not item:
            raise setting_error(name, f"two classes are called {entry.text}; give each a `name`")
        return entry._replace(text=f"{item:.12g}") if isinstance(item, float) else entry

    axes = []
    for key, given in choices.items():
        names = key if isinstance(key, tuple) else (key,)
        place = ", ".join(map(str, names))
        if isinstance(given, str) or not isinstance(given, Iterable) or not names:
            raise ValueError(f"{place}: needs a list of values")
        rows = [
            list(item)
            if isinstance(key, tuple) and isinstance(item, Iterable) and not isinstance(item, str)
            else [item]
            for item in itertools.islice(given, MAX_POINTS + 1)
        ]
        names = tuple(_axis_name(n, place) if split_element(str(n))[1] else n for n in names)
        for name in {n for n in names if not split_element(str(n))[1]} - {*DECLARED, *UNSWEPT}:
            parse_keyword(name, None)  # raises, with a suggestion
        axes.append(_axis(names, rows, parse, place))
    return checked(axes, "axes")


def checked(axes: list[Axis], source: str) -> list[Axis]:
    names = [name for axis in axes for name in axis.names]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"{source}: {twice[0]} is given twice")
    count = math.prod(len(axis.steps) for axis in axes)
    if count > MAX_POINTS:
        raise ValueError(
            f"{source}: the sweep has {count:,} points, and the limit is {MAX_POINTS:,}"
        )
    return axes


def grid(axes: list[Axis]) -> list[Step]:
    """Every combination of a step on each axis."""
    combinations = itertools.product(*(axis.steps for axis in axes))
    return [{name: e for step in steps for name, e in step.items()} for steps in combinations]


def labels_of(step: Step) -> dict[str, str]:
    """The values as the user wrote them."""
    return {name: entry.text if entry else "" for name, entry in step.items()}
