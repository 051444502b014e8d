# SPDX-License-Identifier: GPL-3.0-or-later
"""Cells that hold powers in dB."""

from __future__ import annotations

import math
import re
from typing import Iterable, Sequence

from .cells import Cells

MAX_DB = 300
_MISSING = re.compile(r"|-|n/?a|#n/a|null|none|-?nan\(ind\)|-?1\.#.*", re.IGNORECASE)


def to_decibels(cell: str) -> float:
    """NaN for a reading that is missing. Raises ValueError."""
    if _MISSING.fullmatch(cell):
        return math.nan
    return float(re.sub(r"(?i) *db(m|fs)?$", "", cell).replace("\N{MINUS SIGN}", "-"))


def read_decibels(
    file: Cells, number: int, cells: Sequence[str], columns: Iterable[int]
) -> list[float]:
    """The slow way, for a row that float() cannot read."""
    levels = []
    for column in columns:
        try:
            levels.append(to_decibels(cells[column]))
        except ValueError:
            raise ValueError(
                f"{file.place(number, column)}: {cells[column][:20]!r} is not a power in dB"
            ) from None
    return levels
