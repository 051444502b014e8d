# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of RSSI in dB: a column per channel, or a column that says which channel a row is."""

from __future__ import annotations

import contextlib
import itertools
import math
import re
from typing import Iterator

import numpy as np
from numpy.typing import NDArray

from .cells import BOOLEANS, Cells, is_clock
from .decibels import MAX_DB, read_decibels
from .step_clock import StepClock, clock_seconds
from .table import Table, is_time_title

_MAX_CHANNELS = 4096
_BLOCK_VALUES = 2**16
_POWER_TITLE = re.compile(r"rssi|power|level|(?<![a-z])db", re.IGNORECASE)
_SECONDS_TITLE = re.compile(r"(?<![a-z])(s|secs?|seconds?)(?![a-z])", re.IGNORECASE)
_CHANNEL_TITLE = re.compile(r"(ch|chan|channel|freq|frequency)(\W*[_(\[ ][a-z\W]*)?", re.IGNORECASE)
# The years 2000 to 2099, as a spreadsheet counts days; and a minute in days.
_DATE_SERIALS, _SERIAL_STEP = (36526, 73051), 1 / 1440
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}


def _frequency(name: str, title: str = "") -> float | None:
    """From the likes of 2412 MHz and 2.412e9. A small bare number is a channel's."""
    number = re.search(r"\d+\.?\d*(e\+?\d\d?)?", name.lower())
    unit = re.search(r"([kmg]?)hz", f"{name} {title}".lower())
    if not number:
        return None
    hz = float(number[0]) * (_PREFIXES[unit[1]] if unit else 1)
    return hz if 1e5 <= hz <= 1e12 else None


def _time_unit(title: str, first: str) -> float:
    named = re.search(r"(?<![a-z])(m|u|µ|n)s(ec)?(?![a-z])|(milli|micro|nano)", title.lower())
    if named:
        return {"m": 1e-3, "milli": 1e-3, "n": 1e-9, "nano": 1e-9}.get(named[1] or named[3], 1e-6)
    # Unix time says by its size what it is in.
    digits = len(first.partition(".")[0])
    return 1e-9 if digits > 17 else 1e-6 if digits > 14 else 1e-3 if digits > 11 else 1.0


class RssiTable:
    """`names` and `frequencies` are by channel; the latter is None unless all are known."""

    def __init__(self, file: Cells) -> None:
        self._file = file
        self.clock = StepClock()
        self._table = table = Table(file, lambda cell: cell.startswith(("-", "\N{MINUS SIGN}")))
        titles = table.titles
        self._keys = [k for k, title in enumerate(titles) if _CHANNEL_TITLE.fullmatch(title)]
        self._keys = self._keys if len(self._keys) == 1 and len(titles) > 1 else []
        columns = [k for k in table.columns if k not in self._keys]
        self._columns = [k for k in columns if _POWER_TITLE.search(titles[k])] or columns
        self._bare_time = math.nan  # the latest, if no unit is named
        self._rows = self._read()
        self._check_levels()
        if self._keys:
            self.names = self._channels_in_rows()
        else:
            self.names = [titles[k] for k in self._columns]
        if len(self.names) > _MAX_CHANNELS:
            raise ValueError(f"{file.path}: has more than the limit of {_MAX_CHANNELS:,} channels")
        key_title = titles[self._keys[0]] if self._keys else ""
        found = [hz for name in self.names if (hz := _frequency(name, key_title))]
        self.frequencies = found if len(set(found)) == len(self.names) else None

    def may_have_dates(self) -> bool:
        """Whether what has been read as seconds looks like a spreadsheet's count of days."""
        step, (first, last) = self.clock.step_seconds(), _DATE_SERIALS
        return bool(step and step <= 1.01 * _SERIAL_STEP and first <= self._bare_time < last)

    def _check_levels(self) -> None:
        path, last = self._file.path, self._file.preview[-1][1]
        levels = {cell for k in self._columns for cell in self._table.sample(k)}
        if levels <= {"0", "1", "0.0", "1.0"} and (levels or last[-1].lower() in BOOLEANS):
            raise ValueError(
                f"{path}: holds states, not powers; use --trace FILE with the other commands, and "
                "--model markov to fit it"
            )
        if levels and all(re.fullmatch(r"0(\.\d*)?|\d\.?\d*[eE]-\d+", cell) for cell in levels):
            raise ValueError(f"{path}: its values are all from 0 to 1; powers must be in dB")
        if self._keys and len(self._columns) != 1:
            raise ValueError(f"{path}: has a column of channels, and so needs one titled rssi")

    def _channels_in_rows(self) -> list[str]:
        start = list(itertools.islice(self._rows, 16 * _MAX_CHANNELS))
        self._rows = itertools.chain(start, self._rows)
        names = list(dict.fromkeys(key for _, key, _, _ in start))
        return (
            sorted(names, key=float) if all(re.fullmatch(r"\d+\.?\d*", n) for n in names) else names
        )

    def _read(self) -> Iterator[tuple[int, str, float, list[float]]]:
        """Each row's line, channel, time and levels."""
        table, last = self._table, self._file.preview[-1][1]
        clocks = [k for k in table.index if k < len(last) and is_clock(last[k])]
        timed = [k for k in table.index if is_time_title(table.titles[k]) and table.sample(k)]
        unit = _time_unit(table.titles[timed[0]], table.sample(timed[0])[-1]) if timed else 1.0
        is_bare = bool(timed) and not _SECONDS_TITLE.search(table.titles[timed[0]]) and unit == 1
        for number, cells in table.rows():
            try:
                levels = [float(cells[k]) for k in self._columns]
            except ValueError:
                levels = read_decibels(self._file, number, cells, self._columns)
            for column, level in zip(self._columns, levels):
                if MAX_DB < abs(level) < math.inf:
                    place = self._file.place(number, column)
                    raise ValueError(f"{place}: {level:g} is not a power in dB")
            seconds = math.nan
            if clocks:
                seconds = clock_seconds(" ".join(cells[k] for k in clocks))
            elif timed:
                with contextlib.suppress(ValueError):
                    seconds = unit * float(cells[timed[0]])
                    self._bare_time = seconds if is_bare else math.nan
            yield number, cells[self._keys[0]] if self._keys else "", seconds, levels

    def _steps(self) -> Iterator[list[float]]:
        places = {name: place for place, name in enumerate(self.names)}
        step: dict[int, float] = {}
        for number, key, seconds, levels in self._rows:
            if not self._keys:
                self.clock.add(seconds)
                yield levels
                continue
            if key not in places:
                raise ValueError(
                    f"{self._file.place(number, self._keys[0])}: channel {key[:20]!r} is not in "
                    "the first rows; sort them by time"
                )
            if places[key] in step:
                yield [step.get(place, math.nan) for place in places.values()]
                step = {}
            if not step:
                self.clock.add(seconds)
            step[places[key]] = levels[0]
        if step:
            yield [step.get(place, math.nan) for place in places.values()]

    def blocks(self) -> Iterator[NDArray[np.float64]]:
        """A row per time step, with NaN where a reading is missing."""
        steps = self._steps()
        while block := list(itertools.islice(steps, _BLOCK_VALUES // len(self.names))):
            yield np.array(block)
