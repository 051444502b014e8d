# SPDX-License-Identifier: GPL-3.0-or-later
"""Recognises the files of rtl_power, hackrf_sweep, soapy_power and rtl_power_fftw."""

from __future__ import annotations

import re
from typing import Sequence

from .. import _bindings as rv
from .cells import Cells, is_clock, is_number

# A number that is smaller may be a power, or a frequency in MHz.
LEAST_HZ = 1e5


def _is_sweep_row(cells: Sequence[str]) -> bool:
    try:
        low, high, step = map(float, cells[2:5])
    except ValueError:
        return False
    return all(map(is_clock, cells[:2])) and 0 <= low < high > 300 and step > 0


def first_sweep_line(file: Cells) -> int | None:
    return next((number for number, row in file.preview[:50] if _is_sweep_row(row)), None)


def _is_spectrum(file: Cells) -> bool:
    """Two untitled columns, of which the first is a frequency."""
    rows = [row for _, row in file.preview]
    if not rows or not all(len(row) == 2 and is_number(row[0]) for row in rows[:-1] or rows):
        return False
    if any(re.search(r"Acquisition start|frequency \[Hz\]", text) for text in file.comments):
        return True
    # A clock does not come back to where it began.
    first = rv._parse_decibels(rows[0][0]) or 0
    returns = (a[0] != b[0] == rows[0][0] for a, b in zip(rows, rows[1:]))
    return first >= LEAST_HZ and any(returns)


def sweep_reader(file: Cells) -> rv._sweep_reader | None:
    """None if the file is no power sweep."""
    if line := first_sweep_line(file):
        return rv._csv_sweep_reader(file.delimiter, line)
    return rv._spectrum_reader(file.delimiter, 1) if _is_spectrum(file) else None
