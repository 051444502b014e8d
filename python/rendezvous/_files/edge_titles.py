# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the titles and counts above a list of edges from its first link."""

from __future__ import annotations

import statistics
from typing import Sequence

from . import edge_columns
from .cells import Row, filled, is_number
from .graph import is_connected, plain

_MOST_TITLE_ROWS = 50


def counts_up(cells: Sequence[str], firsts: Sequence[int] = (0, 1)) -> bool:
    return any(all(plain(cell) == str(k) for k, cell in enumerate(cells, n)) for n in firsts)


def _without_repeated_titles(rows: list[Row]) -> list[Row]:
    """A logger writes them again when it is restarted."""
    for k, (_, titles) in enumerate(rows[:_MOST_TITLE_ROWS]):
        are_words = not any(map(is_number, titles)) and all(map(is_number, rows[-1][1]))
        if edge_columns.ends(titles) or (are_words and len(titles) == len(rows[-1][1])):
            return rows[: k + 1] + [row for row in rows[k + 1 :] if row[1] != titles]
    return rows


class EdgeTitles:
    """`rows` are the links. `titles` are those of their columns, if the file has any."""

    def __init__(self, path: str, rows: list[Row], layout: str | None, delimiter: str) -> None:
        self._path, self.rows = path, rows
        self.titles: list[str] = []
        self.warnings: list[str] = []
        if layout == "edges":
            return
        self.rows = rows = _without_repeated_titles(rows)
        # The last row in which each name stands.
        last = {cell: k for k, (_, cells) in enumerate(rows) for cell in cells[:3]}
        self._last = {plain(cell): last[cell] for cell in sorted(last, key=last.__getitem__)}
        self._width = statistics.mode(filled(cells) for _, cells in rows[-_MOST_TITLE_ROWS:][::-1])
        self._has_numbers = all(map(is_number, rows[-1][1][:2]))
        top = [cells for _, cells in rows[: min(_MOST_TITLE_ROWS, len(rows) - 1)]]
        named = (k + 1 for k, cells in enumerate(top) if self._names_both_ends(k, cells))
        first = next(named, 0) or self._count_titles(top)
        for k, cells in enumerate(top[: max(first - 1, 0)]):
            if filled(cells) == self._width and all(self._recurs(k, [c]) for c in cells[:2]):
                raise ValueError(
                    f"{path}, line {rows[k][0]}: looks like an edge, but stands above the titles "
                    f"on line {rows[first - 1][0]}; move the titles to the top"
                )
        if first and filled(top[first - 1]) >= max(2, self._width - 1):
            self._take_titles(*rows[first - 1])
        elif layout == "titled":
            first += 1
            if first == len(rows):
                raise ValueError(f"{path}: has no edges below its titles")
        elif first < len(top):
            self._question(rows[first:], delimiter)
        self.rows = rows[first:]

    def _count_titles(self, top: list[list[str]]) -> int:
        for k, cells in enumerate(top):
            if not self._is_no_link(k, cells):
                return k
            # Among names, a second row like the links is one, even if it joins nothing else.
            if filled(cells) >= self._width and not self._has_numbers:
                return k + 1
        return len(top)

    def _recurs(self, k: int, cells: Sequence[str]) -> bool:
        return any(self._last.get(plain(cell), 0) > k for cell in cells if cell)

    def _names_both_ends(self, k: int, cells: list[str]) -> bool:
        ends = edge_columns.ends(cells)
        return ends is not None and not self._recurs(k, [cells[end] for end in ends])

    def _is_no_link(self, k: int, cells: list[str]) -> bool:
        """Two names that never recur could not be joined to the rest."""
        cells = cells[: filled(cells)]
        if not cells[0] and counts_up(cells[1:], [0]):  # as pandas numbers columns
            return True
        if len(cells) < self._width and all(map(str.isdecimal, cells)):
            return self._counts_the_rest(cells, self.rows[k + 1 :])
        if counts_up(cells, [0]) and not any(map(is_number, self.rows[-1][1][:2])):
            return True
        names = [cell for cell in cells if cell][:3]
        return not self._recurs(k, names) and not all(map(is_number, names[:2]))

    @staticmethod
    def _counts_the_rest(cells: list[str], rest: list[Row]) -> bool:
        if len(cells) > 1 and cells[1:] != [str(len(rest))]:
            return False
        nodes = {plain(cell) for _, row in rest for cell in row[:2]}
        sizes = [str(len(nodes)), str(len(rest))]
        is_numbered = counts_up(sorted(nodes, key=lambda name: (len(name), name)))
        is_plausible = is_numbered or not any(map(is_number, nodes))
        return (cells == sizes and is_plausible) or (len(cells) == 1 and cells[0] in sizes)

    def _take_titles(self, number: int, cells: list[str]) -> None:
        self.titles = ["" if is_number(cell) else cell for cell in cells[: filled(cells)]]
        self.titles[0] = self.titles[0] if cells[0] else "index"
        could_be_a_link = cells[0] and all(self.titles[:2]) and not edge_columns.ends(cells)
        if could_be_a_link and not self._has_numbers:
            self.warnings.append(
                f"line {number} of {self._path} is read as column titles, not as an edge"
            )

    def _question(self, rows: list[Row], delimiter: str) -> None:
        """Refuses a first row of numbers that may as well be a header as a link."""
        (number, cells), rest = rows[0], rows[1:]
        other = ""
        pairs = [(plain(row[0]), plain(row[1])) for _, row in rest if len(row) > 1]
        if len(cells) == 2 and self._counts_the_rest(cells, rest) and is_connected(pairs):
            other = "count the nodes and the edges"
        elif delimiter != " " and cells in (["0", "1"], ["0", "1", "2"]):
            if {("0", "1"), ("1", "0")} & set(pairs) or not is_connected(pairs):
                return
            is_chain = all(pair == (str(k), str(k + 1)) for k, pair in enumerate(pairs, 1))
            has_fractions = len(cells) == 3 and not any(row[-1].isdecimal() for _, row in rest)
            if has_fractions or not (is_chain or any("0" in pair for pair in pairs)):
                other = "number the columns, as pandas does"
            else:
                self.warnings.append(
                    f"line {number} of {self._path} is read as an edge between 0 and 1; if it only "
                    "numbers the columns, as pandas does, give --topology-layout titled"
                )
        if other:
            raise ValueError(
                f"{self._path}, line {number}: may be an edge between {cells[0]} and {cells[1]}, "
                f"or may {other}. Give --topology-layout edges if it is an edge, or "
                "--topology-layout titled if it is not"
            )
