# SPDX-License-Identifier: GPL-3.0-or-later
"""Splits any delimited text file into rows of cells, in constant memory."""

from __future__ import annotations

import csv
import itertools
import re
from typing import Iterator

from .text_file import read_lines, split_comment

Row = tuple[int, list[str]]  # with its line number

_PREVIEW_ROWS = 1000
_PREVIEW_CHARACTERS = 2**21
_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?([\d.,]*\d[\d.,]*(e[-+]?\d+)?%?|nan|inf)", re.IGNORECASE)
_CLOCK = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([ T]\d.*)?|(\w[\w ,.-]{4,30} )?\d\d?:\d\d.*")
BOOLEANS = {"true": 1, "false": 0}


def is_number(cell: str) -> bool:
    return len(cell) < 400 and bool(_NUMBER.fullmatch(cell))


def is_clock(cell: str) -> bool:
    """A date, a time of day, or both."""
    return bool(_CLOCK.fullmatch(cell))


def is_datum(cell: str) -> bool:
    return is_number(cell) or is_clock(cell) or cell.lower() in BOOLEANS


class Cells:
    """The rows that are not blank or comments. They can be gone through once."""

    def __init__(
        self, path: str, limit_mib: int | None = None, decimal_commas: bool = True
    ) -> None:
        self.path, self._decimal_commas = path, decimal_commas
        self.ends_in_mid_line = False  # known once the last row has been read
        self._comments: list[str] = []
        self._rest = self._lines(limit_mib)
        first, size = [], 0
        for entry in self._rest:
            first.append(entry)
            size += len(entry[1])
            if len(first) == _PREVIEW_ROWS or (size > _PREVIEW_CHARACTERS and len(first) > 8):
                break
        # Titles and headers may hold any punctuation, so a row of data shows the delimiter.
        data = re.compile(r'[\s"]*([-+\N{MINUS SIGN}]?\.?\d|true|false)', re.IGNORECASE)
        sample = next((line for _, line in reversed(first) if data.match(line)), "")
        self._delimiter = next((mark for mark in ";\t|," if mark in sample), " ")
        self.preview = [(number, self._split(number, line)) for number, line in first]

    def _lines(self, limit_mib: int | None) -> Iterator[tuple[int, str]]:
        begun = False
        for number, line in enumerate(read_lines(self.path, limit_mib), 1):
            text, comment = split_comment(line)
            if text.strip(" \t,;|\x1a\n"):
                begun = True
                self.ends_in_mid_line = not line.endswith("\n")
                yield number, text
            elif comment.strip() and not begun:
                self._comments = [comment]

    def _split(self, number: int, line: str) -> list[str]:
        if '"' in line:
            try:
                cells = next(
                    csv.reader([line.rstrip()], delimiter=self._delimiter, skipinitialspace=True)
                )
            except csv.Error as error:
                raise ValueError(f"{self.place(number)}: {error}") from None
        else:
            cells = line.split(None if self._delimiter == " " else self._delimiter)
        if self._delimiter == "," or not self._decimal_commas:
            return [cell.strip() for cell in cells]
        return [cell.strip().replace(",", ".") for cell in cells]

    def opening_comment(self) -> list[str]:
        """The last comment above the first row, as cells. NumPy writes its header there."""
        return self._split(1, self._comments[0].replace('"', "")) if self._comments else []

    def rows(self, skipped: int = 0) -> Iterator[Row]:
        rest = ((number, self._split(number, line)) for number, line in self._rest)
        return itertools.chain(self.preview[skipped:], rest)

    def place(self, number: int, column: int | None = None) -> str:
        """`column` counts from 0."""
        return f"{self.path}, line {number}" + ("" if column is None else f", column {column + 1}")
