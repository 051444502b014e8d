# SPDX-License-Identifier: GPL-3.0-or-later
"""A network's topology, as a list of edges."""

from __future__ import annotations

import re
from typing import NamedTuple

from .text_file import read_text

_MAX_MIB = 16
_TITLES = re.compile(
    r"(source|src|from|u|a|node|id)[ _]?\w{0,2} (target|dst|dest|to|v|b|node|id)[ _]?\w{0,2}"
)


class Edges(NamedTuple):
    nodes: int
    links: list[tuple[int, int]]  # of ids from 1
    warnings: list[str]


def _rows(path: str) -> list[tuple[int, list[str]]]:
    rows = []
    for number, line in enumerate(read_text(path, _MAX_MIB).splitlines(), 1):
        # NetworkX ends each line with the edge's attributes.
        line = re.sub(r"(^|\s)[#%].*|\{.*\}\s*$", "", line)
        cells = re.split(r"[,;\t]", line) if re.search(r"[,;\t]", line.strip()) else line.split()
        if cells := [cell for cell in (cell.strip().strip('"') for cell in cells) if cell]:
            rows.append((number, cells))
    return rows


def _is_titles(rows: list[tuple[int, list[str]]]) -> bool:
    first = rows[0][1][:2]
    others = {name for _, cells in rows[1:] for name in cells[:2]}
    are_numbers = all(map(str.isdecimal, others)) and not any(map(str.isdecimal, first))
    is_usual = _TITLES.fullmatch(" ".join(first).lower()) and not others.intersection(first)
    return bool(others and (are_numbers or is_usual))


def read_edges(path: str) -> Edges:
    """Numbers keep their order, and names are numbered as they first appear."""
    rows = _rows(path)
    rows = rows[1:] if rows and _is_titles(rows) else rows
    if not rows:
        raise ValueError(f"{path}: has no edges; give two nodes to a line")
    for number, cells in rows:
        if len(cells) not in (2, 3) or len(cells) != len(rows[0][1]):
            raise ValueError(
                f"{path}, line {number}: needs two nodes, and in all lines or none a weight"
            )
    names = list(dict.fromkeys(name for _, cells in rows for name in cells[:2]))
    if all(name.isdecimal() and len(name) < 20 for name in names):
        order = {value: k for k, value in enumerate(sorted({*map(int, names)}), 1)}
        ids = {name: order[int(name)] for name in names}
    else:
        ids = {name: k for k, name in enumerate(names, 1)}
    for number, cells in rows:
        if ids[cells[0]] == ids[cells[1]]:
            raise ValueError(f"{path}, line {number}: links {cells[0][:20]} to itself")
    warnings = [f"the third column of {path} is left out; every line is a link"] * (
        len(rows[0][1]) == 3
    )
    if any(name != str(k) for name, k in ids.items()):
        first, second = (next(n[:20] for n in names if ids[n] == k) for k in (1, 2))
        warnings.append(
            f"the nodes of {path} get the ids from 1 up: {first} is 1, and {second} is 2"
        )
    links = [(ids[cells[0]], ids[cells[1]]) for _, cells in rows]
    return Edges(max(ids.values()), links, warnings)
