# SPDX-License-Identifier: GPL-3.0-or-later
"""Splits any delimited text file into rows of cells, in constant memory."""

from __future__ import annotations

import itertools
import re
from typing import Iterable, Iterator, Sequence

from .. import _bindings as rv
from .text_file import read_blocks

Row = tuple[int, list[str]]  # with its line number

_PREVIEW_ROWS = 1000
_PREVIEW_CHARACTERS = 2**21
_PREVIEW_BLOCKS = 512
_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?([\d.,]*\d[\d.,]*(e[-+]?\d+)?%?|nan|inf)", re.IGNORECASE)
_CLOCK = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([ T]\d.*)?|(\w[\w ,.-]{4,30} )?\d\d?:\d\d.*")
BOOLEANS = {"true": 1, "false": 0}
# A comma comes last, as it may be a decimal point or stand in a name.
DELIMITERS = ";\t|,"


def unquoted(line: str) -> str:
    """What is outside the quotes."""
    return re.sub(r'"[^"]*"', "", line)


def filled(cells: Sequence[str]) -> int:
    """The width without empty cells at the end."""
    width = len(cells)
    while width > 1 and not cells[width - 1]:
        width -= 1
    return width


def is_number(cell: str) -> bool:
    return len(cell) < 400 and bool(_NUMBER.fullmatch(cell))


def is_clock(cell: str) -> bool:
    """A date, a time of day, or both."""
    return bool(_CLOCK.fullmatch(cell))


def is_datum(cell: str) -> bool:
    return is_number(cell) or is_clock(cell) or cell.lower() in BOOLEANS


class Cells:
    """The rows that are not blank or comments. They, or the text, can be gone through once."""

    def __init__(
        self, path: str, limit_mib: int | None = None, decimal_commas: bool = True
    ) -> None:
        self.path, self._decimal_commas = path, decimal_commas
        self.comments: list[str] = []  # above the first row
        self._blocks = read_blocks(path, limit_mib)
        self._start: list[str] = []
        first: list[tuple[int, str]] = []
        size = 0
        for entry in self._lines(self._kept_blocks()):
            first.append(entry)
            size += len(entry[1])
            if len(first) == _PREVIEW_ROWS or (size > _PREVIEW_CHARACTERS and len(first) > 8):
                break
        self._first_lines = dict(first)
        self.delimiter = self._delimiter_of([line for _, line in first] or [""])
        self.preview = [(number, self._split(line)) for number, line in first]

    def _delimiter_of(self, lines: list[str]) -> str:
        # Titles and headers may hold any punctuation, so a row of data shows the delimiter.
        data = re.compile(r'[\s"]*([-+\N{MINUS SIGN}]?\.?\d|true|false)', re.IGNORECASE)
        sample = unquoted(next(filter(data.match, reversed(lines)), lines[-1]))
        return next((mark for mark in DELIMITERS if mark in sample), " ")

    def _text_and_comment(self, line: str) -> tuple[str, str]:
        return rv._split_comment(line)

    def _kept_blocks(self) -> Iterator[str]:
        for block in self._blocks:
            self._start.append(block)
            if len(self._start) > _PREVIEW_BLOCKS:
                raise ValueError(f"{self.path}: begins with too many comments or blank lines")
            yield block

    def _lines(self, blocks: Iterable[str]) -> Iterator[tuple[int, str]]:
        lines = (line for block in blocks for line in block.removesuffix("\n").split("\n"))
        begun = False
        for number, line in enumerate(lines, 1):
            text, comment = self._text_and_comment(line)
            if text:
                begun = True
                yield number, text
            elif comment and not begun:
                self.comments = [*self.comments[-9:], comment]

    def _split(self, line: str) -> list[str]:
        if self.delimiter != "," and self._decimal_commas:
            line = line.replace(",", ".")
        return [cell.strip() for cell in rv._split_cells(line, self.delimiter)]

    def opening_comment(self) -> list[str]:
        """The last comment above the first row, as cells. NumPy writes its header there."""
        return self._split(self.comments[-1].replace('"', "")) if self.comments else []

    def start(self) -> str:
        """The first of its text. This can be asked for at any time."""
        return "".join(self._start[:1])

    def text(self) -> Iterator[str]:
        """All of it, in blocks of whole lines."""
        return itertools.chain(self._start, self._blocks)

    def rows(self, skipped: int = 0) -> Iterator[Row]:
        lines = itertools.islice(self._lines(self.text()), skipped, None)
        return ((number, self._split(line)) for number, line in lines)

    def feed(self, reader: rv._row_reader, blanked: Sequence[int] = ()) -> None:
        """Gives the text to one of the library's parsers, less any copy of the lines `blanked`."""
        for block in itertools.chain(self.text(), [""]):
            for line in (self._first_lines[number] + "\n" for number in blanked):
                block = ("\n" + block).replace("\n" + line, "\n\n")[1:] if line in block else block
            try:
                reader.push(block) if block else reader.finish()
            except ValueError as error:
                raise ValueError(f"{self.path}, {error}") from None

    def place(self, number: int, column: int | None = None) -> str:
        """`column` counts from 0."""
        return f"{self.path}, line {number}" + ("" if column is None else f", column {column + 1}")
