# SPDX-License-Identifier: GPL-3.0-or-later
"""A table of times that another system measured, some of which may have been cut off."""

from __future__ import annotations

import re
from typing import Mapping, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._settings import values
from .._settings.naming import counted, in_words
from .cells import BOOLEANS, Cells, is_number
from .table import Table

_MAX_MIB = 64
_SLOTS = "slots"
_UNITS = {
    "ns|nsecs?|nanos|nanoseconds?": "ns",
    "[u\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]s(ecs?)?|micros|microseconds?": "us",
    "ms|msecs?|millis|milliseconds?": "ms",
    "s|secs?|seconds?": "s",
    "mins?|minutes?": "min",
    "h|hrs?|hours?": "h",
    "(time)?slots?|asn": _SLOTS,
}
_SECONDS = {**values.SECONDS, "h": 3600.0}
_OTHER_UNITS = "ticks?|cycles?|samples?|symbols?|packets?|(slot)?frames?|days?|jiffies|rounds?"
# Words of titles.
_TIME = "latency|delay|ttr|join.*|discovery|duration|elapsed|time|sync.*|wait.*|acqui.*"
_STAMP = "timestamp|stamp|date|datetime|epoch|utc|unix|start|started|end|ended"
_COUNTER = "index|idx|trial|run|n|no|nr|num|number|id|sample|unnamed|seed|iteration|attempt"
_CUT = "censored|cut|cutoff|timeout|timed|timedout|failed|missed|truncated"
_MET = "met|joined|found|discovered|success|succeeded|ok|event|observed|synced|connected"
_YES_NO = {**BOOLEANS, "yes": 1, "no": 0, "y": 1, "n": 0, "1": 1, "0": 0, "1.0": 1, "0.0": 0}
_MARKED = re.compile(r"(?:>=?|\N{GREATER-THAN OR EQUAL TO}) *(.+)|(.+?) *\+")
_OWN_TITLES = ["segment", "trial", "ttr", "censored"]


class MeasuredTimes(NamedTuple):
    times: NDArray[np.float64]
    is_cut_off: NDArray[np.bool_]
    unit_seconds: float  # 0 for slots
    reading: str
    warnings: list[str]


class _Cells(Cells):
    """A time that is marked as cut off becomes a number with a plus sign, which no other keeps."""

    def _delimiter_of(self, lines: list[str]) -> str:
        """One column keeps the spaces of its title, and under a title any decimal commas."""
        has_title = not re.search(r"^\W*\d|[,;\t|]", lines[0])
        alone = re.compile(rf"[^\w,;|]*\d+([.{',' if has_title else ''}]\d+)?(e[-+]?\d+)?[\"+ ]*")
        is_one_column = 2 * sum(bool(alone.fullmatch(line)) for line in lines) >= len(lines)
        return ";" if is_one_column else super()._delimiter_of(lines)

    def _split(self, line: str) -> list[str]:
        cells = [cell.removeprefix("+") for cell in super()._split(line)]
        if ">" not in line and "+" not in line and line.isascii():
            return cells
        bare = [found and (found[1] or found[2]) for found in map(_MARKED.fullmatch, cells)]
        return [f"+{own}" if own and is_number(own) else cell for own, cell in zip(bare, cells)]


def _words(title: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title).lower())


def _has(title: str, words: str) -> bool:
    return any(re.fullmatch(words, word) for word in _words(title))


def _units_in(title: str) -> list[str]:
    words = _words(title)
    return [unit for word in words for known, unit in _UNITS.items() if re.fullmatch(known, word)]


class _Reader:
    def __init__(self, path: str, conditions: Mapping[str, float]) -> None:
        self.cells = _Cells(path, _MAX_MIB)
        self.table = table = Table(self.cells, is_number)
        self.path, self.titles = path, table.titles
        names = [re.sub(r"[- ]", "_", title.lower()) for title in self.titles]
        self.wanted = {k: conditions[name] for k, name in enumerate(names) if name in conditions}
        # A flag's column, and the value of it that means cut off.
        self.flags = {
            k: int(_has(title, _CUT) != _has(title, "not|no"))
            for k, title in enumerate(self.titles)
            if _has(title, f"{_CUT}|{_MET}")
            if {cell.lower() for cell in table.cells(k)} <= _YES_NO.keys()
        }

    def _is_counter(self, k: int) -> bool:
        title, cells = self.titles[k], self.table.cells(k)
        if _has(title, _STAMP) and not _has(title, "to|until"):
            return True
        if _units_in(title) or _has(title, _TIME):
            return False
        counts = all(map(str.isdigit, cells)) and np.all(np.diff([*map(float, cells)]) == 1)
        return len(self.titles) > 1 and (bool(counts) or _has(title, _COUNTER))

    def column(self, chosen: str | None) -> int:
        numbers = [str(k + 1) for k in range(len(self.titles))]
        listed = in_words([self.table.name(k) for k in range(min(len(numbers), 12))])
        if chosen:
            for names in ([title.lower() for title in self.titles], numbers):
                if chosen.lower() in names:
                    return names.index(chosen.lower())
            raise ValueError(f"--measured-column: {self.path} has {listed}, not {chosen[:40]!r}")
        found = [
            k
            for k in range(len(numbers))
            if k not in self.wanted and k not in self.flags and self.table.sample(k)
            if not self._is_counter(k)
        ]
        titled = [k for k in found if _units_in(self.titles[k]) or _has(self.titles[k], _TIME)]
        if len(titled or found) != 1:
            raise ValueError(
                f"{self.path}: has {listed}, and does not show which holds the times; give "
                "--measured-column with its title or its number"
            )
        return (titled or found)[0]

    def unit(self, k: int) -> str:
        title = self.titles[k]
        above = [" ".join(row) for n, row in self.cells.preview if n < self.table.first_line]
        if self.titles[:4] == _OWN_TITLES:
            return _SLOTS
        if units := _units_in(title):
            return units[-1]
        said = [text for text in above + self.cells.comments if not any(self.titles)]
        if _has(title, _OTHER_UNITS) or {u for text in said for u in _units_in(text)} - {"s"}:
            raise ValueError(
                f"{self.path}: does not show the unit of {self.table.name(k)}; give it a title "
                "that ends in s, ms, us, min or slots, such as latency_ms"
            )
        return "s"

    def _number(self, cell: str, line: int, k: int) -> float:
        try:
            return values.between(0, 1e12)(cell)
        except ValueError as error:
            hint = "" if k in self.wanted else "; write a trial that was cut off after 30 as >30"
            raise ValueError(f"{self.cells.place(line, k)}: {error}{hint}") from None

    def _flag(self, cell: str, line: int, k: int) -> bool:
        if cell.lower() not in _YES_NO:
            raise ValueError(f"{self.cells.place(line, k)}: {cell[:40]!r} is not 0 or 1")
        return _YES_NO[cell.lower()] == self.flags[k]

    def read(self, column: int) -> tuple[list[float], list[bool], list[str]]:
        """Also returns the titles of the other columns that seem to tell conditions apart."""
        times, cut_off = [], []
        others: dict[int, set[str]] = {
            k: set()
            for k in range(len(self.titles))
            if k != column and k not in self.wanted and k not in self.flags
        }
        for line, row in self.table.rows():
            if row[column] == self.titles[column] != "":
                continue
            if all(self._number(row[k], line, k) == own for k, own in self.wanted.items()):
                times.append(self._number(row[column], line, column))
                marks = (self._flag(row[k], line, k) for k in self.flags)
                cut_off.append(row[column][0] == "+" or any(marks))
                for k, seen in others.items():
                    seen.update(row[k : k + (len(seen) <= 64)])
        most = min(len(times) // 5, 64)
        return times, cut_off, [self.table.name(k) for k in others if 1 < len(others[k]) <= most]


def _doubts(times: NDArray[np.float64], is_cut_off: NDArray[np.bool_]) -> list[str]:
    found, longest = [], np.sort(times[~is_cut_off])[::-1]
    # A measurement's own timeout is often written as if it were a time, a trace over it.
    if len(longest) > 4 and (count := int(np.sum(longest >= 0.999 * longest[0]))) > 2:
        if count > np.sum(longest >= 0.7 * longest[0]) / 2:
            found.append(
                f"{count:,} times are about {longest[0]:g}, the longest; if those trials were cut "
                f"off, write them as >{longest[0]:g}"
            )
    if times[0] == 0:
        found.append("the first time is 0; if that is pandas's title for the column, remove it")
    if len(times) > 20 and np.all(np.diff(times) > 0):
        found.append("each time is longer than the last; they must be durations, not timestamps")
    return found


def read_measured_times(
    path: str, chosen: str | None, conditions: Mapping[str, float]
) -> MeasuredTimes:
    """Where a column's title is among the `conditions`, only the rows with that value are read."""
    reader = _Reader(path, conditions)
    column = reader.column(chosen)
    reader.wanted.pop(column, None)
    reader.flags.pop(column, None)
    unit = reader.unit(column)
    times, cut_off, pooled = reader.read(column)
    where = in_words([f"{reader.titles[k]} is {own:g}" for k, own in reader.wanted.items()] or [""])
    where = f", in the rows where {where}" if where else ""
    if len(times) < 2:
        raise ValueError(f"{path}: has {counted(len(times), 'time')}{where}, and needs at least 2")
    name = "seconds" if unit == "s" else unit
    reading = f"{counted(len(times), 'time')} in {name} from {reader.table.name(column)}{where}"
    arrays = np.array(times), np.array(cut_off)
    warnings = _doubts(*arrays)
    warnings += [f"rows that differ in {own} are taken together" for own in pooled]
    return MeasuredTimes(
        *arrays, _SECONDS.get(unit, 0.0), reading, [f"{path}: {text}" for text in warnings]
    )
