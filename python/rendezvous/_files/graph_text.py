# SPDX-License-Identifier: GPL-3.0-or-later
"""The cells of a graph's file. Unlike a table's, they may be names with any punctuation."""

from __future__ import annotations

import functools
import re

from .. import _bindings as rv
from .cells import BOOLEANS, DELIMITERS, Cells, unquoted

MAX_MIB = 16
# NetworkX writes a node of a grid as (0, 1), and ends a line with the edge's attributes.
_TUPLE = re.compile(r'(?<![^\s,;|])\([^()"]*(?:\([^()"]*\)[^()"]*)*\)(?![^\s,;|])|("[^"]*")')
_ATTRIBUTES = re.compile(r"(?<=[\s,;|])\{(?:'.*)?\}(?=\s*$)")
_COMMENT = re.compile(r'("[^"]*")|(?<=\s)[#%](?=\s|$)')
_COMMENT_AFTER_NUMBERS = re.compile(r"\s*[-+\d.e]+(?:[\s,;|]+[-+\d.e]+)+\s*(?=[#%])")
_RULE = re.compile(r"[-=:+|,;\s\x1a]*")


@functools.lru_cache(maxsize=4096)
def weight_in(cell: str) -> float | None:
    """None if the cell is no number. An empty cell or NaN gives 0, which is no link."""
    weight = BOOLEANS.get(cell.lower(), rv._parse_decibels(cell.removesuffix("%")))
    return 0.0 if weight != weight else weight


class GraphText(Cells):
    def __init__(self, path: str) -> None:
        super().__init__(path, MAX_MIB, decimal_commas=False)

    def _delimiter_of(self, lines: list[str]) -> str:
        lines = [*map(unquoted, lines[-50:])]
        common = (mark for mark in DELIMITERS if 2 * sum(mark in s for s in lines) > len(lines))
        return next(common, " ")

    def _text_and_comment(self, line: str) -> tuple[str, str]:
        if line.lstrip().startswith(("#", "%")):
            return "", line.lstrip()[1:].strip()
        if "#" in line or "%" in line:
            # A # with no space after it may be part of a name, as in "Node #1".
            marks = [found.start() for found in _COMMENT.finditer(line) if not found[1]]
            numbers = _COMMENT_AFTER_NUMBERS.match(line)
            line = line[: numbers.end() if numbers else min(marks, default=len(line))]
        if "{" in line:
            line = _ATTRIBUTES.sub(lambda found: '"' + found[0].replace('"', "'") + '"', line)
        if "(" in line:
            line = _TUPLE.sub(lambda found: found[1] or f'"{found[0]}"', line)
        return "" if _RULE.fullmatch(line) else line, ""

    def _split(self, line: str) -> list[str]:
        cells = super()._split(line)
        if len(cells) == 1:  # a line that was typed with another delimiter
            other = next((mark for mark in DELIMITERS if mark in unquoted(line)), " ")
            return [cell.strip() for cell in rv._split_cells(line, other)]
        if self.delimiter == " " and "#" in line:
            notes = (k for k, cell in enumerate(cells) if k > 1 and re.match(r"#\D", cell))
            return cells[: next(notes, None)]
        return cells
