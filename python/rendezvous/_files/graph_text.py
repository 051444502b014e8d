# SPDX-License-Identifier: GPL-3.0-or-later
"""The cells of a graph's file. Unlike a table's, they may be names with any punctuation."""

from __future__ import annotations

import functools
import math
import re

from .. import _bindings as rv
from .cells import BOOLEANS, DELIMITERS, Cells, unquoted

MAX_MIB = 16
# NetworkX writes a node of a grid as (0, 1), and ends a line with the edge's attributes.
_TUPLE = re.compile(r'(?<![^\s,;|])\((?:[^()"]|\([^()"]*\))*\)(?![^\s,;|])|"[^"]*"')
_ATTRIBUTES = re.compile(r"""(?<=[\s,;|])\{(?:['"].*)?\}(?=\s*$)""")
# In "Node #1" it is part of a name, and in "90 %" of a number.
_MARK = re.compile(r'("[^"]*")|(?<=\s)(?:#(?!\d+\b)|%)')
_PERCENT = re.compile(rf"(?<=\d)\s%(?=\s*(?:$|[{DELIMITERS}#]|-?\d))")
_AFTER_NUMBERS = re.compile(r"\s*[-+\d.e]+(?:[\s,;|]+[-+\d.e]+%?)+(?=\s*#|\s+%)")
_DELIMITER = re.compile(f"[{DELIMITERS}]")
_RULE = re.compile(r"[-=:+|,;\s\x1a]*")


@functools.lru_cache(maxsize=4096)
def weight_in(cell: str) -> float | None:
    """None if the cell is no number. An empty cell, NaN or infinity gives 0, for no link."""
    weight = BOOLEANS.get(cell.lower(), rv._parse_decibels(cell.removesuffix("%").strip()))
    if weight is None:
        return None
    return weight / (100 if cell.endswith("%") else 1) if math.isfinite(weight) else 0.0


def _quoted_tuple(found: re.Match[str]) -> str:
    return f'"{found[0]}"' if found[0][0] == "(" and "," in found[0] else found[0]


def _without_comment(line: str) -> str:
    if numbers := _AFTER_NUMBERS.match(line):
        return numbers[0]
    marks = [found.start() for found in _MARK.finditer(line) if not found[1]]
    for mark in marks:
        text, comment = line[:mark].strip(), line[mark + 1 :]
        is_apart = not comment[:1].strip()
        # Before the second node it is part of the first one's name, and the second is like that.
        is_late = _DELIMITER.search(text) or (" " in text and not _DELIMITER.search(comment))
        if (is_late and mark == marks[0]) or (is_apart and (is_late or " " in text)):
            return line[:mark]
    return line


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
            line = _without_comment(_PERCENT.sub("%", line))
        if "{" in line:
            line = _ATTRIBUTES.sub(lambda found: '"' + found[0].replace('"', "'") + '"', line)
        if "(" in line:
            line = _TUPLE.sub(_quoted_tuple, line)
        return "" if _RULE.fullmatch(line) else line, ""

    def _split(self, line: str) -> list[str]:
        cells = super()._split(line)
        if len(cells) == 1:  # a line that was typed with another delimiter
            other = next((mark for mark in DELIMITERS if mark in unquoted(line)), " ")
            return [cell.strip() for cell in rv._split_cells(line, other)]
        return cells
