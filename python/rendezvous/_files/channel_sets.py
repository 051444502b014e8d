# SPDX-License-Identifier: GPL-3.0-or-later
"""Each node's own channels, from a file with a line for each node."""

from __future__ import annotations

import itertools
import re
from typing import NamedTuple

from .._settings import values
from .._settings.naming import counted
from .cells import Cells

_MAX_MIB = 32
_MOST_NODES, _LAST_CHANNEL = 1024, 4095
_NODE_TITLE = re.compile(r"((node|user|su|radio|device)s?[ _-]?(id)?|id|index|unnamed: 0)?", re.I)
_CHANNEL_TITLE = re.compile(r"(c|ch|chan|channels?|v|x|radio)?[ _.#-]*\d+( ?\(.*\))?", re.I)
_NO_CHANNEL = {"nan", "na", "<na>"}
_MARKS = {"1", "1.0", "true"}
_LABEL = re.compile(r"[^:,;]{1,40}:")
_NAME_THE_NODES = "write each line as in `1: 0 2 5`, with the node before a colon"


class ChannelSets(NamedTuple):
    sets: list[list[int]]
    reading: str  # how the file was read, in one line
    warnings: list[str]


def _channels(cells: list[str]) -> list[int]:
    """Brackets are a list's, and a table pads its short rows."""
    found: list[int] = []
    channel = values.whole(0, _LAST_CHANNEL)
    text = re.sub(r"(?<=\d)\s*(-|\.\.|\N{EN DASH})\s*(?=\d)", "~", " ".join(cells))
    for word in re.findall(r"[^\s,;|\[\]{}()\"\x1a]+", text):
        if word.lower() not in _NO_CHANNEL:
            word = {"true": "1", "false": "0"}.get(word.lower(), word)
            first, is_range, last = word.partition("~")
            own = range(channel(first), channel(last if is_range else first) + 1)
            if not own:
                raise ValueError(f"the range from {first} to {last} runs backwards")
            found += own
        if len(found) > _LAST_CHANNEL + 1:
            raise ValueError(f"has more than the limit of {_LAST_CHANNEL + 1:,} channels")
    return found


def _in_order(labels: list[str], path: str) -> None:
    """Nodes are taken in the order of the lines, so their numbers must not say otherwise."""
    ids = [int(found[0]) for label in labels if (found := re.search(r"\d+", label))]
    if len(ids) == len(labels) and ids != sorted(set(ids)) or len(set(labels)) < len(labels):
        raise ValueError(f"{path}: needs one line for each node, in the order of their ids")


def _has_only_marks(row: list[str]) -> bool:
    return {cell.lower() for cell in row} <= {"", *_MARKS, *_NO_CHANNEL}


def _are_titles(row: list[str]) -> bool:
    """pandas leaves the title of its index empty."""
    words = re.findall(r"[^\W\d_]+", line := " ".join(row).lower())
    is_named = bool(set(words) - _NO_CHANNEL - {"e", "true", "false"}) and not _LABEL.match(line)
    return is_named or (not row[0] and len(row) > 1 and not _has_only_marks(row))


def _is_from_pandas(cells: Cells) -> bool:
    """It numbers the columns, and writes 5 as 5.0 in those that have empty cells."""
    top, *rows = (row for _, row in cells.preview)
    has_floats = any(cell.endswith(".0") for row in rows for cell in row)
    return has_floats and top == [*map(str, range(len(top)))]


def _check_titles(titles: list[str], place: str) -> None:
    """Any other column would be taken for channels."""
    others = [title for title in titles if title and not _CHANNEL_TITLE.fullmatch(title)]
    if others and len(titles) > 1:
        title = min(reversed(others), key=lambda own: "channel" in own.lower())
        raise ValueError(
            f"{place}: the column {title[:20]!r} may hold channels, or something else; keep only "
            "the columns for the node and its channels, with titles such as node,ch1,ch2"
        )


def _rows(cells: Cells) -> tuple[list[tuple[str, list[int]]], bool, list[str]]:
    """The place and the numbers of each node's line, whether the nodes were named, and the titles
    of the other columns."""
    rows, labels, node_columns = [], [], 0
    titles: list[str] = []
    blanked: list[list[str]] = []
    for count, (number, row) in enumerate(cells.rows()):
        if count > _MOST_NODES:
            raise ValueError(f"{cells.path}: has more than the limit of {_MOST_NODES:,} nodes")
        if not count and (_are_titles(row) or _is_from_pandas(cells)):
            node_columns = len([*itertools.takewhile(_NODE_TITLE.fullmatch, row[:-1])])
            titles = row[node_columns:]
            _check_titles(titles, cells.place(number))
            continue
        if node_columns:
            labels.append(" ".join(row[node_columns - 1 : node_columns]))
            row = row[node_columns:]
        elif _LABEL.match(line := " ".join(row)):
            labels.append(line.partition(":")[0])
            row = [line.partition(":")[2]]
        if _has_only_marks(row):
            blanked.append(row)
        try:
            rows.append((cells.place(number), _channels(row)))
        except ValueError as error:
            raise ValueError(f"{cells.place(number)}: {error}") from None
    if len(labels) not in (0, len(rows)):
        raise ValueError(
            f"{cells.path}: some lines name their node, and others do not; name the node on every "
            "line, or on none"
        )
    _in_order(labels, cells.path)
    width = len(titles) or max(map(len, blanked), default=0)
    if len(blanked) == len(rows) and width > 1:  # a spreadsheet's, with an empty cell for a 0
        if min(map(len, blanked)) < width and not labels:
            raise ValueError(f"{cells.path}: some rows lack cells; write a 0 in each empty one")
        padded = ([*row, *[""] * width][:width] for row in blanked)
        marks = ([int(cell.lower() in _MARKS) for cell in row] for row in padded)
        rows = [(place, own) for (place, _), own in zip(rows, marks)]
    return rows, bool(labels), titles


def _are_marks(rows: list[list[int]]) -> bool:
    """A list would not have a channel twice."""
    repeats = any(len(set(own)) < len(own) for own in rows)
    return repeats and len(set(map(len, rows))) == 1 and max(max(own) for own in rows) == 1


def _marked(marks: list[list[int]], titles: list[str]) -> list[list[int]]:
    """From a column for each channel, whose title may have its number."""
    named = [int(found[0]) for title in titles if (found := re.search(r"\d{1,4}", title))]
    channels = named if len(set(named)) == len(marks[0]) else range(len(marks[0]))
    return [[channel for channel, has in zip(channels, own) if has] for own in marks]


def _listed(own: list[int]) -> str:
    return ", ".join([*map(str, sorted(own)[:8]), *["..."] * (len(own) > 8)])


def read_sets(path: str) -> ChannelSets:
    cells = Cells(path, _MAX_MIB, decimal_commas=False)
    rows, are_named, titles = _rows(cells)
    sets, form, warnings = [own for _, own in rows], "a list of channels for each", []
    is_numbered = not titles and sets and len(set(sets[0])) == len(sets[-1]) > 2
    if is_numbered and _are_marks(sets[1:]):
        titles = [*map(str, sets.pop(0))]
        del rows[0]
    if len(sets) < 2:
        raise ValueError(f"{path}: needs a line of channels for each of at least two nodes")
    firsts = [own[0] for own in sets if own]
    if _are_marks(sets):
        sets, form = _marked(sets, titles), "a 1 for each channel that a node has"
    elif not are_named and len(sets) > 2 and min(map(len, sets)) > 1:
        if firsts in (list(range(len(sets))), list(range(1, len(sets) + 1))):
            doubt = f"{path}: the first number of each line counts up, as the nodes' ids would"
            if any(own != sorted(set(own)) for own in sets):
                raise ValueError(f"{doubt}, so it may be an id or a channel; {_NAME_THE_NODES}")
            warnings.append(
                f"{doubt}. It is read as a channel; if it is a node's id, {_NAME_THE_NODES}"
            )
        elif sets[0] == list(range(max(map(len, sets)))) and cells.delimiter != " ":
            warnings.append(
                f"{path}: its first line is read as node 1's channels; if that line holds column "
                "titles, delete it"
            )
    for (place, _), own in zip(rows, sets):
        if not own or len(set(own)) < len(own):
            raise ValueError(f"{place}: " + ("has a channel twice" if own else "has no channel"))
    ends = (f"node {k + 1:,} has {_listed(sets[k])}" for k in (0, len(sets) - 1))
    reading = f"read {path} as {counted(len(sets), 'node')}, with {form}; " + "; ".join(ends)
    return ChannelSets([sorted(own) for own in sets], reading, warnings)
