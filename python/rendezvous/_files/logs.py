# SPDX-License-Identifier: GPL-3.0-or-later
"""Trial logs, as segments, columns and CSV."""

from __future__ import annotations

import os
import re
import warnings
from typing import Any, Sequence, Union

import numpy as np

from .. import _bindings as rv
from .._errors import setting_error

Path = Union[str, "os.PathLike[str]"]
_CSV_COLUMNS = ("segment", "trial", "ttr", "censored", "channel", "link_time", "faults")


def read_segments(paths: Sequence[Path], with_trials: bool = False) -> list[rv._segment]:
    return rv._read_logs([os.fsencode(path) for path in paths], with_trials)


def check_segment(number: int, segments: Sequence[object]) -> int:
    """The place in the list of the segment with this number."""
    if not 1 <= number <= len(segments):
        raise setting_error("segment", f"must be from 1 to {len(segments)}, not {number}")
    return number - 1


def _fault_names(bits: Any) -> Any:
    names = [
        " ".join(name for k, name in enumerate(rv._fault_names) if mask >> k & 1)
        for mask in range(2 ** len(rv._fault_names))
    ]
    return np.array(names, dtype=object)[bits]


def _whole_columns(segments: Sequence[rv._segment], first: int) -> dict[str, Any]:
    """Absent numbers are -1."""
    rows = [segment.rows() for segment in segments]
    trial, ttr, channel, link_time, faults = np.concatenate(rows).T
    numbers = np.repeat(np.arange(first, first + len(rows)), [len(part) for part in rows])
    columns = (numbers, trial, ttr, ttr < 0, channel, link_time, _fault_names(faults))
    return dict(zip(_CSV_COLUMNS, columns))


def read_log(path: Path, *more: Path) -> dict[str, Any]:
    """The trials of one log or several, as NumPy columns that pandas.DataFrame accepts.

    The columns are segment (from 1), trial, ttr, censored, channel, link_time and faults. Times
    are in slots, and NaN where there is none; the channel is then -1. Trials with any text in
    faults are spoiled, and summaries leave them out. The two hosts' logs of a radio experiment
    are merged.
    """
    segments = read_segments([path, *more], with_trials=True)
    for summary in (segment.summary for segment in segments if not segment.summary.complete):
        warnings.warn(
            f"{summary.log}: the run ended early; it was to have {summary.trials_asked:,} trials",
            stacklevel=2,
        )
    columns = _whole_columns(segments, 1)
    for name in ("ttr", "link_time"):
        columns[name] = np.where(columns[name] < 0, np.nan, columns[name])
    return columns


def trials_as_csv(segments: Sequence[rv._segment], first: int) -> str:
    """`first` is the number of the first segment."""
    columns = _whole_columns(segments, first)
    columns["censored"] = columns["censored"].astype(int)
    parts = [",".join(columns) + "\n"]
    step = 100_000
    for start in range(0, len(columns["trial"]), step):
        cells = (column[start : start + step].tolist() for column in columns.values())
        lines = "".join("%d,%d,%d,%d,%d,%d,%s\n" % row for row in zip(*cells))
        parts.append(lines.replace(",-1", ","))
    return "".join(parts)


def is_log(path: str) -> bool:
    """Whether this is a file that begins as our logs do."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, "rb") as file:
        return bool(re.match(rb'{\s*"format":\s*"gr-rendezvous-log"', file.read(100)))
