# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists of edges: which columns hold the two nodes, and which the weight."""

from __future__ import annotations

import itertools
import re
from typing import NoReturn, Sequence

from .._errors import setting_error
from . import edge_columns
from .cells import Row, filled
from .edge_titles import counts_up
from .graph import Choices, Listing, Pair, is_connected, plain
from .graph_text import weight_in

_ARROW = re.compile(r"<?[-=\N{EN DASH}]+>?|[\N{RIGHTWARDS ARROW}\N{LEFT RIGHT ARROW}]")
_ATTRIBUTE = re.compile(r"'([^']+)': (?:np\.\w+\()?('[^']*'|[^,})]+)")
_NOT_GIVEN = "not given"  # in a column of NetworkX's attributes


def _flag(roles: dict[int, str]) -> str:
    names = ",".join(roles.get(k, "skip") for k in range(max(roles) + 1))
    return f"--topology-columns {names}"


class EdgeList:
    def __init__(self, path: str, rows: list[Row], titles: list[str], choices: Choices) -> None:
        self._path, self._choices = path, choices
        self._lines = [number for number, _ in rows]
        self._columns = [*itertools.zip_longest(*(cells for _, cells in rows), fillvalue="")]
        width = max(k + 1 for k, column in enumerate(self._columns) if any(column))
        if width < 2:
            self._refuse(0, "needs two nodes")
        # R and pandas may leave out the title of the column that numbers the rows.
        if len(titles) == width - 1 > 1 and self._is_index(0) and is_connected(self._pairs(1, 2)):
            titles = [] if is_connected(self._pairs(0, 1)) else ["index", *titles]
        for row, (_, cells) in enumerate(rows if not titles else ()):
            if len(cells) != len(rows[0][1]) and filled(cells) != filled(rows[0][1]):
                self._refuse(
                    row,
                    f"has {filled(cells)} entries, and line {rows[0][0]} has {filled(rows[0][1])}. "
                    "If each line is a node and its neighbours, give --topology-layout neighbours",
                )
        self._titles = [*titles, *[""] * len(self._columns)][: len(self._columns)]
        self._has_attributes = width > 2 and all(c[:1] == "{" for c in self._columns[width - 1])
        if self._has_attributes:
            self._expand_attributes(width - 1)

    def _refuse(self, row: int, problem: str) -> NoReturn:
        raise ValueError(f"{self._path}, line {self._lines[row]}: {problem}")

    def _name(self, k: int) -> str:
        return f"column {k + 1}" + (f" ({self._titles[k][:20]})" if self._titles[k] else "")

    def _pairs(self, first: int, second: int) -> list[Pair]:
        return [*zip(map(plain, self._columns[first]), map(plain, self._columns[second]))]

    def _is_index(self, k: int) -> bool:
        return counts_up(self._columns[k])

    def _expand_attributes(self, k: int) -> None:
        found = [dict(_ATTRIBUTE.findall(cell)) for cell in self._columns[k]]
        titles = list(dict.fromkeys(key for own in found for key in own))[:64]
        self._columns[k:] = [tuple(own.get(t, _NOT_GIVEN) for own in found) for t in titles]
        self._titles[k:] = titles

    def _named_by_user(self, names: Sequence[str]) -> tuple[int, int, int | None]:
        if len(names) > len(self._columns):
            raise setting_error(
                "topology_columns",
                f"names {len(names)} columns, but {self._path} has {len(self._columns)}",
            )
        weight = names.index("weight") if "weight" in names else None
        return names.index("from"), names.index("to"), weight

    def _ends_by_place(self, used: list[int]) -> tuple[int, int]:
        """They are the first two columns, unless the file fits another reading too."""
        if len(used) > 2 and edge_columns.is_index(self._titles[used[0]]):
            used = used[self._could_number(used[0]) :]
        if len(used) < 2:
            self._refuse(0, "needs two nodes")
        if len(used) > 3 and not all(self._titles[k] for k in used[3:]):
            self._refuse(
                0,
                f"has {len(used)} columns, and no titles say which hold the two nodes. The file is "
                "not an adjacency matrix either. Name the columns in order, as in "
                "--topology-columns skip,from,to,weight. If each line is a node and its "
                "neighbours, give --topology-layout neighbours",
            )
        if len(used) > 2 and not (self._has_attributes and self._titles[used[2]]):
            self._question_ends(*used[:3])
        return used[0], used[1]

    def _could_number(self, k: int) -> bool:
        return len(set(self._columns[k])) == len(self._lines)

    def _question_ends(self, first: int, second: int, third: int) -> None:
        values = {k: set(map(plain, self._columns[k])) for k in (first, second, third)}
        usual = _flag({first: "from", second: "to", third: "weight"})
        both = {*self._pairs(first, second), *self._pairs(first, third)}
        is_word = any(weight_in(cell) is None for cell in values[third])
        if (is_word and values[third] & (values[first] | values[second])) or (
            self._could_number(first) and all(pair[::-1] in both for pair in both)
        ):
            raise ValueError(
                f"{self._path}: each line may be an edge and its weight, or a node and its two "
                f"neighbours. Give {usual} for edges, or --topology-layout neighbours for lists of "
                "neighbours"
            )
        if len(values[third]) == 1 and is_connected(self._pairs(first, second)):
            return
        for other, is_possible in (
            (second, self._is_index(first) or len(values[first]) == 1),
            (first, len(values[second]) == 1),
        ):
            if is_possible and is_connected(self._pairs(other, third)):
                raise ValueError(
                    f"{self._path}: the nodes may be in columns {first + 1} and {second + 1}, or "
                    f"in columns {other + 1} and {third + 1}. Give {usual} for the first pair of "
                    f"columns, or {_flag({other: 'from', third: 'to'})} for the second pair"
                )

    def _weight_among(self, others: list[int], ends: dict[int, str]) -> int | None:
        if title := edge_columns.weight_title([self._titles[k] for k in others]):
            return self._titles.index(title)
        numbers = {
            k: {weight_in(cell) for cell in set(self._columns[k]) - {_NOT_GIVEN}}
            for k in others
            if edge_columns.may_be_weight(self._titles[k])
        }
        found = [k for k, weights in numbers.items() if weights - {None, 0} or weights == {0}]
        is_asked_for = self._choices.min_weight is not None
        if len(found) == 1 and not self._titles[found[0]]:
            return found[0]
        for k in found:
            if is_asked_for or 0 in numbers[k] or -1 in numbers[k]:
                raise ValueError(
                    f"{self._path}: {self._name(k)} may hold weights, which are higher for a "
                    f"better edge and 0 for no edge. Give {_flag({**ends, k: 'weight'})} if it "
                    f"does, or {_flag(ends)} if every line is an edge"
                )
        return None

    def _found(self) -> tuple[int, int, int | None]:
        used = [
            k
            for k, column in enumerate(self._columns)
            if not all(not cell or _ARROW.fullmatch(cell) for cell in column)
        ]
        first, second = edge_columns.ends(self._titles) or self._ends_by_place(used)
        others = [k for k in used if k not in (first, second)]
        return first, second, self._weight_among(others, {first: "from", second: "to"})

    def _weights(self, k: int, ends: dict[int, str]) -> list[float | None]:
        weights = []
        for row, cell in enumerate(self._columns[k]):
            weights.append(weight_in(cell))
            is_missing = weights[-1] == 0 and not re.search(r"0|^(false|no)$", cell, re.I)
            is_word = weights[-1] is None and cell != _NOT_GIVEN
            if is_word or (is_missing and self._choices.min_weight is None):
                self._refuse(
                    row,
                    f"{cell[:20]!r} in {self._name(k)} is not a weight. If every line is an edge, "
                    f"give {_flag(ends)}"
                    + ("; --min-weight leaves out lines with no weight" if is_missing else ""),
                )
        return weights

    def listing(self) -> Listing:
        names = self._choices.topology_columns
        first, second, weight = self._named_by_user(names) if names else self._found()
        pairs, ends = self._pairs(first, second), {first: "from", second: "to"}
        weights = [] if weight is None else self._weights(weight, ends)
        for row, pair in enumerate(pairs):
            if not all(pair):
                self._refuse(row, "needs two nodes")
            if pair[0] == pair[1] and not (weights and weights[row] == 0):
                self._refuse(
                    row, f"joins {pair[0][:20]} to itself; a node cannot be its own neighbour"
                )
        form = "a list of edges"
        form += f" from line {self._lines[0]}" if self._lines[0] > 1 else ""
        if len(self._columns) > 2:
            form += f", with the nodes in columns {first + 1} and {second + 1}"
            form += "" if weight is None else f" and the weights in {self._name(weight)}"
        return Listing(form, pairs, weights)
