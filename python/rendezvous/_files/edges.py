# SPDX-License-Identifier: GPL-3.0-or-later
"""A network's topology, as a list of edges."""

from __future__ import annotations

import re
from typing import NamedTuple

from .text_file import read_text

_MAX_MIB = 16


class Edges(NamedTuple):
    names: list[str]  # in the order of their ids
    links: list[tuple[int, int]]  # of ids from 1
    warnings: list[str]


def _plain(name: str) -> str:
    """NumPy and spreadsheets write 1 as 1.0 or 1.000e+00."""
    is_whole = re.fullmatch(r"\+?\d{1,15}(\.\d*)?(e[-+]?\d\d?)?", name, re.IGNORECASE)
    return str(int(float(name))) if is_whole and float(name).is_integer() else name


def _rows(path: str) -> list[tuple[int, list[str]]]:
    rows = []
    for number, line in enumerate(read_text(path, _MAX_MIB).splitlines(), 1):
        # NetworkX ends each line with the edge's attributes.
        line = re.sub(r"(^|\s)[#%].*|\{.*\}\s*$", "", line)
        cells = re.split(r"[,;\t]", line) if re.search(r"[,;\t]", line.strip()) else line.split()
        if cells := [cell for cell in (cell.strip().strip('"') for cell in cells) if cell]:
            rows.append((number, [*map(_plain, cells)]))
    return rows


def _is_titles(rows: list[tuple[int, list[str]]]) -> bool:
    """Two words that never recur could not be joined to the rest."""
    others = {name for _, cells in rows[1:] for name in cells[:2]}
    return bool(others) and not any(name.isdecimal() or name in others for name in rows[0][1][:2])


def read_edges(path: str) -> Edges:
    """Numbers keep their order, and names are numbered as they first appear."""
    rows = _rows(path)
    titles = _is_titles(rows)
    rows = rows[titles:]
    if not rows:
        raise ValueError(f"{path}: has no edges; give two nodes to a line")
    for number, cells in rows:
        if len(cells) not in (2, 3) or len(cells) != len(rows[0][1]):
            raise ValueError(
                f"{path}, line {number}: needs two nodes, and in all lines or none a weight"
            )
        if cells[0] == cells[1]:
            raise ValueError(f"{path}, line {number}: links {cells[0][:20]} to itself")
    names = list(dict.fromkeys(name for _, cells in rows for name in cells[:2]))
    words = [name for name in names if not name.isdecimal() or len(name) > 19]
    names = names if words else sorted(names, key=int)
    ids = {name: k for k, name in enumerate(names, 1)}
    warnings = []
    if titles and words:
        warnings.append(f"the first line of {path} is taken for titles")
    if len(rows[0][1]) == 3:
        warnings.append(f"the third column of {path} is left out; every line is a link")
    if 0 < len(words) < len(names):
        warnings.append(f"among the numbers of {path}, {words[0][:20]!r} is taken for a name")
    if changed := [f"{name[:20]} is {k}" for name, k in ids.items() if name != str(k)]:
        warnings.append(f"the nodes of {path} get the ids from 1 up: {', '.join(changed[:2])}")
    return Edges(names, [(ids[cells[0]], ids[cells[1]]) for _, cells in rows], warnings)
