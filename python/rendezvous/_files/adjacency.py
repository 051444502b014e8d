# SPDX-License-Identifier: GPL-3.0-or-later
"""Graphs with a row for each node: adjacency matrices, and lists of neighbours."""

from __future__ import annotations

import re
from typing import Sequence

import numpy as np

from .cells import Row, filled
from .graph import Listing, plain
from .graph_text import weight_in

Rows = Sequence[Sequence[str]]


class Matrix:
    """A square of numbers, with the titles above it and beside it that the file has."""

    def __init__(self, cells: Rows, above: Sequence[str], beside: Sequence[str]) -> None:
        self._weights = np.array([[*map(weight_in, row)] for row in cells], float)
        above, beside = [*map(plain, above)], [*map(plain, beside)]
        self._is_labelled = bool(above) and sorted(above) == sorted(beside)
        if self._is_labelled:
            self._weights = self._weights[:, [*map(above.index, beside)]]
        self._names = beside or above or [str(k + 1) for k in range(len(cells))]
        self.size = len(cells)
        self.is_valid = not np.isnan(self._weights).any() and len(set(self._names)) == self.size

    @property
    def is_likely(self) -> bool:
        """No node stands in another relation to itself than the others do."""
        diagonal = set(self._weights.diagonal())
        return len(diagonal) == 1 and (diagonal == {0} or self._is_labelled or self._is_symmetric)

    @property
    def may_have_titles(self) -> bool:
        """Its first row and column may number the others, with a 0 in the corner."""
        numbers = np.arange(self.size)
        return self.size > 3 and bool((self._weights[0] == numbers).all() and self._is_symmetric)

    @property
    def is_sure(self) -> bool:
        """Read as a list of edges, it would repeat a link and give another the weight 0."""
        return self._is_symmetric and not self._weights.diagonal().any()

    @property
    def _is_symmetric(self) -> bool:
        return bool((self._weights == self._weights.T).all())

    def listing(self) -> Listing:
        names = self._names
        rows, columns = np.nonzero(self._weights)
        pairs = [(names[row], names[column]) for row, column in zip(rows, columns)]
        weights = self._weights[rows, columns].tolist()
        is_directed = bool((rows < columns).any() and (rows > columns).any())  # or a triangle
        return Listing("an adjacency matrix", pairs, weights, names, is_directed)


def _is_numbers(cells: Sequence[str]) -> bool:
    return any(cells[1:]) and all(weight_in(cell) is not None for cell in cells[1:])


def find_matrix(rows: Rows) -> Matrix | None:
    """The square that ends the file, if only titles are above it."""
    width = max(map(len, rows[-2:]))
    width -= all(len(row) == width and not row[-1] for row in rows[-width:])
    # Numbers above and beside an empty corner are titles, if they are whole.
    top = rows[-width] if width <= len(rows) else ["0"]
    has_corner = not top[0] and all(plain(cell).isdecimal() for cell in top[1:width])
    has_corner &= len(set(top[1:width])) == width - 1
    for beside, above in [(1, 1)] * has_corner + [(0, 0), (0, 1), (1, 0), (1, 1)]:
        size = width - beside
        first = len(rows) - size - above
        if size < 2 or first < 0 or any(map(_is_numbers, rows[:first])):
            continue
        body = [row[:width] for row in rows[-size:] if filled(row) <= width <= len(row)]
        titles = rows[first][: filled(rows[first])][-size:] if above else []
        # A row of names above the square is its header, and no title.
        has_other_header = not above and first > 0 and filled(rows[first - 1]) >= max(size, 3)
        if len(body) < size or has_other_header or sum(map(bool, titles)) < size * above:
            continue
        matrix = Matrix([row[beside:] for row in body], titles, [row[0] for row in body] * beside)
        if matrix.is_valid:
            return matrix
    return None


def has_colon(cells: Sequence[str]) -> bool:
    """As in "1: 2, 3"."""
    return bool(re.match(r"[^\s:]+:( |$)", cells[0]))


def neighbours(path: str, rows: Sequence[Row]) -> Listing:
    """Each row is a node and then its neighbours."""
    listing = Listing("a list of each node's neighbours", [])
    for number, cells in rows:
        names = re.split(r":? +|:$|,", " ".join(cells)) if has_colon(cells) else cells
        node, *others = map(plain, filter(None, names))
        if node in others:
            raise ValueError(
                f"{path}, line {number}: joins {node[:20]} to itself; a node cannot be its own "
                "neighbour"
            )
        listing.nodes.append(node)
        listing.pairs += [(node, other) for other in others]
    listing.is_directed = not set(listing.pairs).isdisjoint(pair[::-1] for pair in listing.pairs)
    return listing
