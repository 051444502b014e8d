# SPDX-License-Identifier: GPL-3.0-or-later
"""CSV files of channel states: traces and joint distributions."""

from __future__ import annotations

import csv
import re
from typing import Iterator

from .._settings import values
from .text_file import read_text, without_comments

_MAX_MIB = 64
_MAX_ENTRIES = 16_000_000
# A first column with one of these titles numbers the rows, and holds no states.
_INDEX_TITLES = {"", "slot", "t", "time", "index", "timestamp"}


def _is_number(cell: str) -> bool:
    return bool(
        re.fullmatch(r"[-+]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?%?|nan|inf", cell, re.IGNORECASE)
    )


def _cells(path: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not blank or a comment, with its line number."""
    lines = [
        (number, line)
        for number, line in enumerate(without_comments(read_text(path, _MAX_MIB)), 1)
        if line.strip(" \t,;|\x1a")
    ]
    # Titles and headers may hold any punctuation, so a row of data shows the delimiter.
    sample = next((line for _, line in reversed(lines) if re.match(r'[\s"]*\d', line)), "")
    delimiter = next((mark for mark in ";\t|," if mark in sample), " ")
    for number, line in lines:
        if '"' in line:
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise ValueError(f"{path}, line {number}: {error}") from None
        else:
            cells = line.split(delimiter if delimiter != " " else None)
        cells = [cell.strip() for cell in cells]
        yield number, cells if delimiter == "," else [cell.replace(",", ".") for cell in cells]


def _data_rows(path: str) -> Iterator[tuple[str, list[str]]]:
    """The rows below any title and header, with the place to name in an error."""
    skip = width = entries = titled = 0
    for number, cells in _cells(path):
        place = f"{path}, line {number}"
        while len(cells) > max(width + skip, titled, 1) and not cells[-1]:
            cells.pop()
        if not width:
            indexed = cells[0].lower() in _INDEX_TITLES
            if (
                (indexed and cells[0])
                or not any(map(_is_number, cells))
                or cells[:3] == ["", "0", "1"]
            ):
                skip, titled = int(indexed), len(cells)
                continue
            width = len(cells) - skip
        if len(cells) - skip != width:
            raise ValueError(f"{place}: has {len(cells) - skip} columns, and the first row {width}")
        entries += width
        if entries > _MAX_ENTRIES:
            raise ValueError(f"{path}: has more than the limit of {_MAX_ENTRIES:,} entries")
        yield place, cells[skip:]
    if not width:
        raise ValueError(f"{path}: has no rows of states")


class _StateParser:
    def __init__(self, states: int) -> None:
        self._states = states
        self._known: dict[str, int] = {}

    def __call__(self, place: str, cells: list[str]) -> list[int]:
        for cell in set(cells) - self._known.keys():
            try:
                self._known[cell] = values.whole(0, self._states - 1)(cell)
            except ValueError:
                raise ValueError(
                    f"{place}, column {cells.index(cell) + 1}: {cell[:20]!r} is not a state; "
                    f"--r has values for states 0 to {self._states - 1}"
                ) from None
        return [self._known[cell] for cell in cells]


def read_trace(path: str, states: int) -> list[list[int]]:
    parse = _StateParser(states)
    return [parse(place, cells) for place, cells in _data_rows(path)]


def read_joint(path: str, states: int) -> tuple[list[list[int]], list[float]]:
    """The joint states, and their probabilities from the last column."""
    parse = _StateParser(states)
    rows, probs = [], []
    for place, (*cells, last) in _data_rows(path):
        rows.append(parse(place, cells))
        try:
            probs.append(values.number(last.rstrip("%")) / (100 if last.endswith("%") else 1))
        except ValueError as error:
            raise ValueError(f"{place}: the probability {error}") from None
        if not 0 <= probs[-1] <= 1:
            raise ValueError(f"{place}: the probability must be between 0 and 1, not {last}")
    return rows, probs
