# SPDX-License-Identifier: GPL-3.0-or-later
"""The cells of a graph's file. Unlike a table's, they may be names with any punctuation."""

from __future__ import annotations

import functools
import math
import re

from .. import _bindings as rv
from .cells import BOOLEANS, DELIMITERS, Cells, is_number, unquoted

MAX_MIB = 16
# NetworkX writes a node of a grid as (0, 1), and ends a line with the edge's attributes.
_TUPLE = re.compile(r'(?<![^\s,;|])\((?:[^()"]|\([^()"]*\))*\)(?![^\s,;|])|"[^"]*"')
_ATTRIBUTES = re.compile(r"""(?<=[\s,;|])\{(?:['"].*)?\}(?=\s*$)""")
# In "90 %" the mark is part of a number, and in "Link #," of a title.
_PERCENT = re.compile(rf"(?<=\d)\s%(?=\s*(?:$|[{DELIMITERS}#])|[-+\d.\s]*$)")
_MARK = re.compile(rf'("[^"]*")|(?<=\s)[#%](?! *[{DELIMITERS}])')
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


def _marks(line: str) -> list[int]:
    return [found.start() for found in _MARK.finditer(line) if not found[1]]


def _without_plain_comment(line: str) -> str:
    """One that follows numbers, or has a space after its mark, or is among spaced cells."""
    line = _PERCENT.sub("%", line)
    if numbers := _AFTER_NUMBERS.match(line):
        return numbers[0]
    for mark in _marks(line):
        last = _DELIMITER.split(line[:mark])[-1].strip()
        is_spaced = not _DELIMITER.search(line[:mark]) and not _DELIMITER.search(line[mark:])
        is_late = bool(_DELIMITER.search(line[:mark])) or " " in last
        if is_spaced or is_late and (not line[mark + 1 : mark + 2].strip() or is_number(last)):
            return line[:mark]
    return line


class _Names:
    """Tells the name `USRP #30A` from the comment in `b #wall`, by the file's other lines."""

    def __init__(self, lines: list[str]) -> None:
        rows = [[cell.strip() for cell in _DELIMITER.split(line)] for line in lines]
        self._first = {row[0] for row in rows}
        self._known = self._first | {cell for row in rows for cell in row[1:2]}
        self._has_comments = False
        self._has_comments = any(self.without_comment(line) != line for line in lines)

    def without_comment(self, line: str) -> str:
        for mark in _marks(line):
            *earlier, before = (cell.strip() for cell in _DELIMITER.split(line[:mark]))
            whole = f"{before} {_DELIMITER.split(line[mark:])[0].strip()}"
            if not earlier or whole in self._first:
                continue
            # Whether `C #2` is C is asked later, since `Mote` and `Mote #2` may both be nodes.
            is_numbered = re.match(r"#\d+\b", line[mark:]) and "#" not in before
            is_like_others = self._has_comments and "#" not in "".join(earlier)
            if not is_numbered and (before in self._known or is_like_others):
                return line[:mark]
        return line


class GraphText(Cells):
    def __init__(self, path: str) -> None:
        self._names: _Names | None = None
        super().__init__(path, MAX_MIB, decimal_commas=False)
        self._start = list(self.text())
        text = "".join(self._start)
        numbered = re.findall(r"(?m)^([^#%\n]*[a-zA-Z]) # (\d+)\s*$", text)
        endings = {(_DELIMITER.split(start)[-1].strip(), number) for start, number in numbered}
        if len(dict(endings)) < len(endings):
            raise ValueError(
                f"{path}: some names differ only in a number after #, and that number may end a "
                "name or begin a comment. Put such names in double quotes"
            )
        later = set(re.findall(rf"(?m)[{DELIMITERS}] *(#\w+) *(?=$|[{DELIMITERS}])", text))
        if names := later & set(re.findall(rf"(?m)^ *(#\w+) *[{DELIMITERS}]", text)):
            raise ValueError(
                f"{path}: {min(names)[:24]} is a node's name, but a line that begins with it is a "
                "comment. Put such names in double quotes"
            )
        if re.search(r"\S[^\S\n]+[#%]\S", text):
            self._names = _Names([line for _, line in self._lines(self._start)])

    def _delimiter_of(self, lines: list[str]) -> str:
        lines = [*map(unquoted, lines[-50:])]
        common = (mark for mark in DELIMITERS if 2 * sum(mark in s for s in lines) > len(lines))
        return next(common, " ")

    def _text_and_comment(self, line: str) -> tuple[str, str]:
        if line.lstrip().startswith(("#", "%")):
            return "", line.lstrip()[1:].strip()
        if "#" in line or "%" in line:
            line = _without_plain_comment(line)
            line = self._names.without_comment(line) if self._names else line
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
