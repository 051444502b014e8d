# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's hopping sequence."""

from __future__ import annotations

import re
from typing import Iterator

from .._settings import values
from .cells import Cells, Row
from .table import Table


def _without_index(cells: Cells) -> Iterator[Row]:
    """A column of channels may count up as an index does, so only a title marks one."""
    try:
        table = Table(cells, lambda cell: cell.isdigit())
    except ValueError:
        return cells.rows()
    if not table.index:
        return cells.rows()
    kept = sorted(table.columns + table.text)
    return ((number, [row[k] for k in kept]) for number, row in table.rows())


def read_sequence(path: str) -> list[int]:
    """Channel numbers, in any layout, below any line of titles."""
    cells = Cells(path, 8, decimal_commas=False)
    steps: list[int] = []
    for number, row in _without_index(cells):
        line = " ".join(row)
        words = re.findall(r'[^\s,;"\x1a]+', line)
        is_title = not steps and not re.search(r"\d|#|\b(idle|nan|inf|n/a)\b", line, re.IGNORECASE)
        if words and not is_title:
            try:
                steps += values.channel_list(" ".join(words))
            except ValueError as error:
                raise ValueError(f"{cells.place(number)}: {error}") from None
    if not steps:
        raise ValueError(f"{path}: has no channel numbers")
    return steps
