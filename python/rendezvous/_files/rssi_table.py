# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of RSSI in dB: a column per channel, or a column that says which channel a row is."""

from __future__ import annotations

import re
import statistics
from typing import Sequence

from .. import _bindings as rv
from .cells import BOOLEANS, Cells, is_clock
from .power_sweep import LEAST_HZ
from .quantities import SCALES, quantities
from .table import Table, is_time_title

_MAX_CHANNELS = 4096
_POWER_TITLE = re.compile(r"rssi|power|level|(?<![a-z])db", re.IGNORECASE)
_OTHER_TITLE = re.compile(
    r"((lat|lon|lng|alt|temp|gain|lqi|snr|batt|speed|count|seq|noise.?floor)[a-z]*"
    r"|min|max|(min|max)imum|mean|median|avg|average|std|sum|total|peak)([ _(\[].*)?",
    re.IGNORECASE,
)
_SECONDS_TITLE = re.compile(r"(?<![a-z])(s|secs?|seconds?)(?![a-z])", re.IGNORECASE)
_FREQUENCY_TITLE = re.compile(
    r"((cent(er|re).?)?freq(uency)?|f)(\W*[_(\[ ][a-z\W]*)?|[kmg]?hz", re.I
)
_CHANNEL_TITLE = re.compile(r"(ch|chan|channel)(\W*[_(\[ ][a-z\W]*)?", re.IGNORECASE)
_BARE_NUMBER = re.compile(r"((f|freq|rssi)[ _]?)?\d+\.?\d*", re.IGNORECASE)
# The years 2000 to 2099, as a spreadsheet counts days; and a minute in days.
_DATE_SERIALS, _SERIAL_STEP = (36526, 73051), 1 / 1440
# Wi-Fi numbers its channels up to this.
_HIGHEST_CHANNEL_NUMBER = 233


def _number(name: str) -> float:
    return max((value for value, _ in quantities(name)), default=0)


def _frequency(name: str, title: str = "") -> float | None:
    """From the likes of ch1 2412 MHz and 2.412e9. A small bare number is a channel's."""
    unit = re.search(r"([kmg]?)hz", f"{name} {title}".lower())
    with_unit = [value for value, own in quantities(name) if own.endswith("hz")]
    hz = with_unit[0] if with_unit else _number(name) * SCALES[unit[1] if unit else ""]
    return hz if LEAST_HZ <= hz <= 1e12 else None


def _guessed_unit(names: Sequence[str], title: str) -> str | None:
    """For frequencies that are written without one."""
    if not all(map(_BARE_NUMBER.fullmatch, names)):
        return None
    numbers = list(map(_number, names))
    has_fractions = any(number % 1 for number in numbers)
    if has_fractions and max(numbers) < 7:
        return "GHz"
    is_frequency = has_fractions or bool(_FREQUENCY_TITLE.fullmatch(title))
    return "MHz" if min(numbers) > (20 if is_frequency else _HIGHEST_CHANNEL_NUMBER) else None


def _time_unit(title: str, first: str) -> float:
    named = re.search(r"(?<![a-z])(m|u|µ|n)s(ec)?(?![a-z])|(milli|micro|nano)", title.lower())
    if named:
        return {"m": 1e-3, "milli": 1e-3, "n": 1e-9, "nano": 1e-9}.get(named[1] or named[3], 1e-6)
    if longer := re.search(r"(?<![a-z])(?:(min(?:ute)?s?)|h|hrs?|hours?)(?![a-z])", title.lower()):
        return 60.0 if longer[1] else 3600.0
    # Unix time says by its size what it is in.
    digits = len(first.partition(".")[0])
    return 1e-9 if digits > 17 else 1e-6 if digits > 14 else 1e-3 if digits > 11 else 1.0


class RssiTable:
    """Reads the whole file, and says in `warnings` what it guessed or left out."""

    def __init__(self, file: Cells) -> None:
        self._file = file
        self.warnings: list[str] = []
        self._table = table = Table(file, lambda cell: cell.startswith(("-", "\N{MINUS SIGN}")))
        self._key = key = self._key_column()
        clocks, times = self._time_columns()
        levels = self._level_columns({key, *clocks, *dict(times)})
        self._check_levels(levels)
        self.first_line = table.first_line
        self.reader = rv._table_reader(
            file.delimiter, table.first_line, len(table.titles), levels, key, clocks, times
        )
        file.feed(self.reader)
        keys = self.reader.keys()
        self.names = [table.titles[k] for k in levels] if key is None else keys
        if len(levels) == 1 and all(re.fullmatch(r"\d+\.?\d*", name) for name in keys):
            self.names = sorted(keys, key=float) or self.names
        places = {name: place for place, name in enumerate(self.names)}
        try:
            self.spool = self.reader.channels([places[name] for name in keys])
        except ValueError as error:
            raise ValueError(f"{file.path}, {error}") from None
        if not clocks and times:
            self._check_dates(*times[0])

    def _values(self, column: int) -> list[float]:
        numbers = map(rv._parse_decibels, self._table.cells(column))
        return [number for number in numbers if number is not None and number == number]

    def _key_column(self) -> int | None:
        """That which says what channel a row is of."""
        table, titles = self._table, self._table.titles
        for pattern in (_FREQUENCY_TITLE, _CHANNEL_TITLE):
            named = [k for k, title in enumerate(titles) if pattern.fullmatch(title)]
            # A channel that is called f is no list of frequencies.
            if len(named) == 1 < len(titles) and min(self._values(named[0]), default=0) >= 0:
                return named[0]
        first = self._values(0)
        steps = [after - before for before, after in zip(first, first[1:])]
        # Bins are evenly spaced, as a clock's ticks are. But a clock's table is long and thin.
        is_axis = steps and 100 <= min(steps) > 0.9 * max(steps) and 1e6 <= first[0] < 1e11
        is_thin = len(first) > 16 * len(titles) and len(titles) > 2
        is_clock_like = is_thin and (len(first) > 900 or min(steps) < 5e3)
        if is_axis and not is_clock_like and not titles[0] and len(titles) > 1:
            self.warnings.append(
                "column 1 has no title, and is read as frequencies, with a row for each; if it "
                "holds times, title it time"
            )
            return 0
        if len(table.columns) == 2 and not titles[table.columns[0]]:
            keys, levels = map(self._values, table.columns)
            if keys and levels and max(levels) < 0 <= min(keys) and 2 * len(set(keys)) <= len(keys):
                self.warnings.append(
                    f"{table.name(table.columns[0])} has no title, and is read as the channel of "
                    "each row"
                )
                return table.columns[0]
        return None

    def _time_columns(self) -> tuple[list[int], list[tuple[int, float]]]:
        """Those with dates and times of day; and those with numbers to add, with their units."""
        table, titles = self._table, self._table.titles
        clocks = [k for k in table.index if is_clock(table.cells(k)[0])]
        timed = [
            k
            for k, title in enumerate(titles)
            if is_time_title(title) and k not in clocks and min(self._values(k), default=-1) >= 0
        ]
        if clocks and ":" in "".join(table.cells(k)[0] for k in clocks):
            # Some analysers give the rest of the second a column, as 475 or as .475.
            for k in timed:
                unit = 1.0 if max(self._values(k)) < 1 else _time_unit(titles[k], "")
                if unit * max(self._values(k)) < 1:
                    return clocks, [(k, unit)]
            return clocks, []
        timed = [k for k in timed if k in table.index]
        for k in table.index if not timed else ():
            numbers = self._values(k)
            is_count = all(number % 1 == 0 and number < 1e9 for number in numbers)
            if not titles[k] and k != self._key and not is_count:
                self.warnings.append(f"{table.name(k)} has no title, and is read as the time")
                timed = [k]
                break
        return [], [(k, _time_unit(titles[k], table.sample(k)[-1])) for k in timed[:1]]

    def _level_columns(self, used: set[int | None]) -> list[int]:
        table, titles = self._table, self._table.titles
        columns = [k for k in table.columns if k not in used]
        highest = {k: max(self._values(k), default=0) for k in columns}
        is_in_dbm = bool(columns) and statistics.median_low(highest.values()) < -20
        numbered = [
            k for k in columns if _frequency(titles[k]) or _BARE_NUMBER.fullmatch(titles[k])
        ]
        levels = [k for k in columns if not _OTHER_TITLE.fullmatch(titles[k])] or columns
        if 2 * len(numbered) > len(columns) > 2:
            levels = numbered
        elif titled := [k for k in levels if _POWER_TITLE.search(titles[k])]:
            levels = titled
        elif is_in_dbm:
            levels = [k for k in levels if min(self._values(k), default=-1) < 0]
        levels = levels or columns
        unused = [k for k in range(len(titles)) if k not in used and k not in levels]
        unused = [k for k in unused if any(table.cells(k)) or titles[k]]
        if unused:
            names = ", ".join(map(table.name, unused[:8])) + (
                " and others" if len(unused) > 8 else ""
            )
            self.warnings.append(f"not read as a power or as the time, and so left out: {names}")
        return levels

    def _check_levels(self, columns: list[int]) -> None:
        path, last = self._file.path, self._file.preview[-1][1]
        levels = {cell for k in columns for cell in self._table.sample(k)}
        if not columns:
            raise ValueError(f"{path}: has no column of powers")
        if levels <= {"0", "1", "0.0", "1.0"} and (levels or last[-1].lower() in BOOLEANS):
            raise ValueError(
                f"{path}: holds states, not powers; use --trace FILE with the other commands, and "
                "--model markov to fit it"
            )
        if levels and all(re.fullmatch(r"0(\.\d*)?|\d\.?\d*[eE]-\d+", cell) for cell in levels):
            raise ValueError(f"{path}: its values are all from 0 to 1; powers must be in dB")
        if self._key is None and len(columns) > _MAX_CHANNELS:
            raise ValueError(f"{path}: has more than the limit of {_MAX_CHANNELS:,} channels")
        keys = [] if self._key is None else self._table.cells(self._key)
        if len(columns) > 1 and len(set(keys)) < len(keys):
            raise ValueError(f"{path}: has a column of channels, and so needs one titled rssi")

    def _check_dates(self, column: int, unit: float) -> None:
        """What has been read as seconds may be a spreadsheet's count of days."""
        step, (first, last) = self.reader.step_seconds, _DATE_SERIALS
        is_bare = unit == 1 and not _SECONDS_TITLE.search(self._table.titles[column])
        if is_bare and step and step <= 1.01 * _SERIAL_STEP:
            if first <= self._values(column)[-1] < last:
                self.warnings.append(
                    "the times are read as seconds; if they are a spreadsheet's dates, "
                    "--time-step must give the step"
                )

    def frequencies(self) -> list[float] | None:
        """None unless the names give them all."""
        title = "" if self._key is None else self._table.titles[self._key]
        found = [hz for name in self.names if (hz := _frequency(name, title))]
        if not found and (unit := _guessed_unit(self.names, title)):
            found = [hz for name in self.names if (hz := _frequency(name, unit))]
            self.warnings.append(
                f"the channels' numbers have no unit, and are read as {unit}; --freq replaces them"
            )
        elif found and max(found) < 1e7 and "hz" not in f"{title}{self.names[0]}".lower():
            self.warnings.append(
                "the channels' numbers have no unit, and are read as Hz; --freq replaces them"
            )
        return [round(hz, 3) for hz in found] if len(set(found)) == len(self.names) else None
