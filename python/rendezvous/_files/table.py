# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a table's titles, its header, and the columns that only number or time its rows."""

from __future__ import annotations

import contextlib
import re
from typing import Callable, Iterator, Sequence

from .. import _bindings as rv
from .._settings import values
from .cells import Cells, Row, filled, is_clock, is_datum, is_number

_MOST_TITLE_ROWS = 50
_INDEX_TITLE = re.compile(r"|slot|t|time|index|timestamp|unnamed: \d+", re.IGNORECASE)
_UNIT = r"([ _(\[/].*)?"
_SURE_TIME_TITLE = re.compile(r"(time|timestamp|date|datetime|epoch|elapsed|uptime)" + _UNIT, re.I)
_LIKELY_TIME_TITLE = re.compile(
    r"(t|(milli|micro|nano)?(seconds?|secs?)|millis|micros|[mun]sec|[mun]?s|minutes|hours)" + _UNIT,
    re.I,
)
_NOTE_TITLE = re.compile(r"(note|comment|remark|label|description)s?", re.IGNORECASE)


def is_time_title(title: str) -> bool:
    return bool(_SURE_TIME_TITLE.fullmatch(title) or _LIKELY_TIME_TITLE.fullmatch(title))


def _fits(header: Sequence[str], data: Sequence[str]) -> bool:
    return filled(data) <= filled(header) <= len(data)


def _is_data(cells: Sequence[str]) -> bool:
    data = sum(map(is_datum, cells))
    return 2 * data > sum(map(bool, cells)) or (
        data > 0 and cells[-1][:1] == "-" and is_datum(cells[-1])
    )


def _steps(cells: Sequence[str]) -> list[float]:
    """From each number to the next; none unless nine cells in ten are numbers."""
    numbers = []
    for cell in cells:
        with contextlib.suppress(ValueError):
            numbers += [values.number(cell)]
    if len(numbers) < 0.9 * len(cells):
        return []
    return [after - before for before, after in zip(numbers, numbers[1:])]


def _rises(cells: Sequence[str], least: int) -> bool:
    steps = _steps(cells)
    return len(steps) >= least - 1 and all(step > 0 for step in steps)


class Table:
    """`is_value` says whether a cell is a likely entry, which an index mostly is not.

    `titles` replace those of the first columns.
    """

    def __init__(
        self, cells: Cells, is_value: Callable[[str], bool], titles: Sequence[str] = ()
    ) -> None:
        self._cells, self._is_value = cells, is_value
        self._rows = [row for _, row in cells.preview]
        self._first = self._first_data_row()
        if self._first == len(self._rows):
            raise ValueError(f"{cells.path}: has no rows of numbers")
        first = self._rows[self._first]
        headers: list[list[str]] = []
        for row in reversed(self._rows[: self._first]):
            if row[: filled(row)] == ["DATA"]:  # Keysight's analysers list their settings above it
                break
            # A row of units may leave the last cells empty.
            if _fits(row, first) or (not headers and len(row) == len(first) and filled(row) > 1):
                headers.insert(0, row)
            elif headers:
                break
        self._has_header = bool(headers)
        # A logger writes its header again when it is restarted.
        self.header_lines = [n for n, row in cells.preview[: self._first] if row in headers]
        self._rows[self._first :] = [row for row in self._rows[self._first :] if row not in headers]
        comment = cells.opening_comment()
        if not headers and comment and _fits(comment, first):
            headers = [comment]
        self._width = max(map(filled, [first, *headers]))
        self.titles = [
            " ".join(row[k] for row in headers if k < len(row)).strip() for k in range(self._width)
        ]
        self._names = [{row[k] for row in headers if k < len(row)} for k in range(self._width)]
        if len(titles) > self._width:
            raise ValueError(
                f"--columns: names {len(titles)} columns, but {cells.path} has {self._width}"
            )
        self.titles[: len(titles)] = titles
        self._names[: len(titles)] = [{title} for title in titles]
        self._has_header |= bool(titles)
        self.index = self._index_columns()
        others = [k for k in range(self._width) if k not in self.index]
        self.columns = [k for k in others if not self._holds_text(k)] or others
        self.text = [k for k in others if k not in self.columns]
        self.first_line = cells.preview[self._first][0]

    def _holds_text(self, k: int) -> bool:
        """Whether a column is of notes. One with a few bad cells is not."""
        cells = set(self.cells(k))
        if any(is_datum(cell) or self._is_value(cell) for cell in cells):
            return False
        has_words = any(rv._parse_decibels(cell) is None for cell in cells)
        is_telling = self._has_header or len(self._rows) - self._first > 2
        return (has_words and is_telling) or bool(_NOTE_TITLE.fullmatch(self.titles[k]))

    def name(self, k: int) -> str:
        """For a message."""
        return f"column {k + 1}" + (f" ({self.titles[k][:20]})" if self.titles[k] else "")

    def _column(self, k: int, first: int) -> list[str]:
        return [row[k] if k < len(row) else "" for row in self._rows[first:]]

    def _first_data_row(self) -> int:
        rows, begin = self._rows, 0
        last: list[str] = next((row for row in reversed(rows) if any(map(is_datum, row))), [])
        # Whatever stands above a header is a title, even if it is a number or a date.
        for k, row in enumerate(rows[:_MOST_TITLE_ROWS]):
            if _fits(row, last) and _is_data(row):
                break
            if _fits(row, last) and not any(map(is_datum, row)):
                begin = k + 1
        first = next((k for k in range(begin, len(rows)) if _is_data(rows[k])), len(rows))
        # A row with a bad cell is data, so that the cell is named.
        while first > begin and any(map(is_datum, rows[first - 1])):
            if first < len(rows) and not _fits(rows[first - 1], rows[first]):
                break
            first -= 1
        return first + (first + 1 < len(rows) and self._names_by_number(first, begin > 0))

    def _names_by_number(self, k: int, has_header: bool) -> bool:
        """Whether row `k` is a header of channel numbers, frequencies or times."""
        row, below = (cells[: filled(cells)] for cells in self._rows[k : k + 2])
        if len(row) == len(below) > 3 and all(map(self._is_value, below[1:])):
            is_axis = _rises(row[1:], 3) and not all(map(self._is_value, row[1:]))
            if all(map(is_clock, row[1:])) or (is_axis and not is_datum(row[0])):
                return True
        if is_datum(row[0]):
            ordinary = all(map(self._is_value, below)) and not all(map(self._is_value, row))
            return not has_header and ordinary and _rises(row, 2) and len(row) == len(below)
        if row[0] and _INDEX_TITLE.fullmatch(row[0]):
            return True
        column = self._column(0, k + 1)
        # As pandas numbers columns. Under a header, and with no index, a cell is missing.
        if row[:3] == ["", "0", "1"]:
            return not (has_header and all(map(self._is_value, column)))
        return not has_header and (_rises(column, 3) or self._counts(column, row[0]))

    def _counts(self, column: list[str], title: str) -> bool:
        """Whether the cells themselves show that a column is an index."""
        if is_clock(column[0]):
            return True
        steps = _steps(column)
        if not steps or min(steps) < 0 or all(map(self._is_value, column)):
            return False
        rises = sum(step > 0 for step in steps)
        return rises > 16 or rises == len(steps) >= 3 or (rises > 0 and is_time_title(title))

    def _index_columns(self) -> list[int]:
        index: list[int] = []
        for k, title in enumerate(self.titles):
            column = self._column(k, self._first)
            named = any(map(_INDEX_TITLE.fullmatch, self._names[k] - {""} or self._names[k]))
            found = (
                (named and k == 0 and self._has_header)
                or (named and (k == 0 or title) and _rises(column, 3))
                or ((k == len(index) or is_time_title(title)) and self._counts(column, title))
                or (self._has_header and _SURE_TIME_TITLE.fullmatch(title))
                or is_clock(column[0])
                or not (title or any(column))
            )
            if found and len(index) + 1 < self._width:
                index.append(k)
        return index

    def cells(self, column: int) -> list[str]:
        """Those at the top of a column."""
        return self._column(column, self._first)

    def sample(self, column: int) -> list[str]:
        """The numbers at the top of a column."""
        return list(filter(is_number, self.cells(column)))

    def rows(self) -> Iterator[Row]:
        """With all their cells, the index's too."""
        for number, cells in self._cells.rows(self._first):
            if len(cells) != self._width and not filled(cells) <= self._width < len(cells):
                raise ValueError(
                    f"{self._cells.place(number)}: the first row has {self._width} columns, "
                    f"and this one {filled(cells)}"
                )
            yield number, cells
