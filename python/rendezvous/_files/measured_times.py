# SPDX-License-Identifier: GPL-3.0-or-later
"""A table of times that another system measured, some of which may have been cut off."""

from __future__ import annotations

import collections
import math
import re
from typing import Mapping, NamedTuple, SupportsFloat

import numpy as np
from numpy.typing import NDArray

from .._settings import values
from .._settings.naming import counted, in_words
from .cells import BOOLEANS, Cells, is_datum, is_number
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
_SURE_TIME = "latency|ttr|join.*|discovery"
_TIME = f"{_SURE_TIME}|delay|duration|elapsed|time|sync.*|wait.*|acqui.*"
_STAMP = "timestamp|stamp|date|datetime|epoch|utc|unix|start|started|end|ended"
_COUNTER = "index|idx|trial|run|n|no|nr|num|number|id|sample|unnamed|seed|iteration|attempt"
_CUT = "censored|cut|cutoff|timeout|timed|timedout|fail|failed|lost|missed|truncated"
_MET = "met|joined|found|discovered|detected|heard|seen|success|succeeded|ok|event|observed|synced"
_MET += "|connected|done|completed?"
_FILLERS = "is|was|has|not|no|out|off|right|flag|trial|peer|device|node"
_LIMIT = "timeout|cutoff|limit|deadline"
_YES_NO = {**BOOLEANS, "yes": 1, "no": 0, "y": 1, "n": 0, "1": 1, "0": 0, "1.0": 1, "0.0": 0}
_YES_NO.update(x=1, wahr=1, falsch=0, vrai=1, faux=0)
_SUMMARY = re.compile(
    r"(grand )?(average|avg|mean|median|sum|total|min(imum)?|max(imum)?|count|variance|sd|sem"
    r"|st(an)?d(ard)?\W*(d?ev(iation)?|err(or)?)?|p9[059]|summary|mittelwert|summe)(\W+[a-z]+)?\W*",
    re.IGNORECASE,
)
_MOST_FOOTER_ROWS = 10
_GIVE_TIMEOUT = "give --measured-timeout with the time after which a trial was cut off"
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


def _says_cut_off(text: str) -> bool | None:
    """Of a title or a cell, such as `timed out` or `not found`. None if it says neither."""
    words = [word for word in _words(text) if not re.fullmatch(_FILLERS, word)]
    if len(words) != 1 or not re.fullmatch(f"{_CUT}|{_MET}", words[0]):
        return None
    return _has(text, _CUT) != _has(text, "not|no")


def _summary_words(row: list[str]) -> set[str]:
    return set(filter(_SUMMARY.fullmatch, row))


def _shape(row: list[str], column: int) -> tuple[str, ...]:
    """Of a row's other cells, without their digits. Most trials' rows have the same."""
    return tuple(re.sub(r"[-+.,]*\d[-+.,\d]*", "0", c) for k, c in enumerate(row) if k != column)


def _stands_out(rows: list[list[str]], place: int, column: int) -> bool:
    """Whether the rows just above have one shape, and no row from this one on has it."""
    usual = {_shape(row, column) for row in rows[max(place - 100, 0) : place]}
    return len(usual) == 1 and usual.isdisjoint(_shape(row, column) for row in rows[place:])


def _equals_one_of(cell: str, figures: list[SupportsFloat]) -> bool:
    """As far as the cell's digits show."""
    if not is_number(cell) or cell[0] == "+":
        return False
    rounding = 0.501 * 10.0 ** -len(cell.partition(".")[2])
    return any(abs(float(cell) - x) <= min(rounding, 0.01 * x) for x in map(float, figures))


def _statistics(times: list[float]) -> list[SupportsFloat]:
    """Those that no trial is likely to equal."""
    spreads = [np.std(times), np.std(times, ddof=1)]
    spreads += [spreads[1] / len(times) ** 0.5, *np.square(spreads)]
    return [sum(times), np.mean(times), *spreads]


def _outliers(times: list[float]) -> list[SupportsFloat]:
    """The count and the sum, if they would be very long trials. Among whole numbers a real trial
    may well equal one of them, unless it is far above the rest."""
    least = max(times) * (4 if all(time.is_integer() for time in times) else 1)
    return [figure for figure in (len(times), sum(times)) if figure > least]


def _labelled_statistics(times: list[float]) -> list[SupportsFloat]:
    quantiles = np.percentile(times, [0, 5, 10, 25, 50, 75, 90, 95, 99, 100])
    return [*_statistics(times), len(times), *quantiles]


class _Reader:
    def __init__(self, path: str, conditions: Mapping[str, float]) -> None:
        self.cells = _Cells(path, _MAX_MIB)
        self.table = table = Table(self.cells, is_number)
        self.path, self.titles = path, table.titles
        names = [re.sub(r"[- ]", "_", title.lower()) for title in self.titles]
        self.wanted = {k: conditions[name] for k, name in enumerate(names) if name in conditions}
        self.warnings: list[str] = []
        top = [row for n, row in self.cells.preview if n >= table.first_line]
        self._is_numbered = (0 in table.index or self._is_counter(0)) and is_datum(top[0][0])
        words = collections.Counter(word for row in top for word in _summary_words(row))
        labels = {word for word, count in words.items() if count <= max(len(top) / 4, 1)}
        top = [row for row in top if row != self.titles and labels.isdisjoint(row)]
        columns = range(len(self.titles))
        filled = [{cell for r in top for cell in r[k : k + 1] if cell} for k in columns]
        marks = [{self._mark(cell, k) for cell in cells} for k, cells in enumerate(filled)]
        self.flags = [k for k, own in enumerate(marks) if own and None not in own]
        self._only_cut_off = [k for k in self.flags if marks[k] == {True}]

    def _begins_footer(self, rows: list[list[str]], place: int, column: int) -> bool:
        """A footer's rows give statistics of the times above. Where they have no labels, and look
        like the trials' rows, they must also begin with the sum, or give two statistics."""
        above = [float(row[column]) for row in rows[:place] if is_number(row[column])]
        numbered = self._is_numbered and column != 0
        row, footer = rows[place], [row[column] for row in rows[place:] if is_number(row[column])]
        if len(above) >= 10 and any(_equals_one_of(cell, _outliers(above)) for cell in footer):
            return True
        if len(above) < 2 or numbered and any(is_datum(row[0]) for row in rows[place:]):
            return False
        is_named = any(sum(word in each for each in rows) == 1 for word in _summary_words(row))
        if is_named or numbered and row[0]:
            return bool(footer) and _equals_one_of(footer[0], _labelled_statistics(above))
        if len(above) < 4 or not is_number(row[column]):
            return False
        is_known = [_equals_one_of(cell, _labelled_statistics(above)) for cell in footer]
        if _stands_out(rows, place, column):
            return is_known[0]
        rare = {cell for cell in footer if _equals_one_of(cell, _statistics(above))}
        has_two = footer[0] in rare and len(rare) > 1
        return all(is_known) and (has_two or _equals_one_of(footer[0], [sum(above)]))

    def _trial_rows(self, column: int) -> list[tuple[int, list[str]]]:
        """Without repeated titles, subtotals among numbered trials, and a footer."""
        rows = [
            (line, row)
            for line, row in self.table.rows()
            if not (row[column] == self.titles[column] != "" or len(row) > 1 and not any(row))
        ]
        cells = [row for _, row in rows]
        last = range(max(len(rows) - _MOST_FOOTER_ROWS, 2), len(rows))
        end = next((k for k in last if self._begins_footer(cells, k, column)), len(rows))
        left_out = {line for line, _ in rows[end:]}
        if self._is_numbered and column != 0:
            left_out |= {line for line, row in rows[1:] if _SUMMARY.fullmatch(row[0])}
        if left_out:
            lines = f"line {min(left_out)}"
            if len(left_out) > 1:
                lines = f"{len(left_out):,} lines, the first being {lines}"
            self.warnings.append(f"left out as seeming to sum up the other rows: {lines}")
        rows = [(line, row) for line, row in rows if line not in left_out]
        line, row = rows[-1]
        labels = _summary_words(row)
        labels |= {row[0]} if self._is_numbered and column != 0 and not is_datum(row[0]) else set()
        labels = labels.difference(*cells[: len(rows) - 1])
        for label in labels:
            self.warnings.append(f"line {line} has the label {label[:40]!r}, but counts as a trial")
        if not labels and not self.flags:
            kept = [row for _, row in rows]
            last = range(max(len(kept) - _MOST_FOOTER_ROWS, 10), len(kept))
            for k in [k for k in last if _stands_out(kept, k, column)][:1]:
                self.warnings.append(
                    f"line {rows[k][0]} looks unlike the rows above it, but counts as a trial; if "
                    "it sums up those rows, remove it"
                )
        return rows

    def _mark(self, cell: str, k: int) -> bool | None:
        """Whether the cell says that its trial was cut off. None if it does not say."""
        is_yes, title = _YES_NO.get(cell.lower()), _says_cut_off(self.titles[k])
        if not cell:
            return title is False and k not in self._only_cut_off
        return _says_cut_off(cell) if is_yes is None or title is None else is_yes == title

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
        found = [k for k in found if not _has(self.titles[k], _LIMIT)]
        titled = [k for k in found if _units_in(self.titles[k]) or _has(self.titles[k], _TIME)]
        titled = [k for k in titled if _has(self.titles[k], _SURE_TIME)] or titled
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
            raise ValueError(f"{self.cells.place(line, k)}: {error}") from None

    def _flag(self, cell: str, line: int, k: int) -> bool:
        if (mark := self._mark(cell, k)) is None:
            place = self.cells.place(line, k)
            raise ValueError(f"{place}: {cell[:40]!r} does not say whether the nodes met")
        return mark

    def _trial(self, line: int, row: list[str], k: int, timeout: float) -> tuple[float, bool]:
        """Its time, and whether it was cut off there."""
        cell = row[k]
        is_cut_off = cell[:1] == "+" or any(self._flag(row[own], line, own) for own in self.flags)
        has_no_time = not re.search(r"\d", cell) or cell[0] == "-" and is_number(cell)
        if has_no_time or (is_cut_off and self._number(cell, line, k) == 0):
            if timeout == math.inf:
                raise ValueError(
                    f"{self.cells.place(line, k)}: {cell[:40]!r} is not a time; if that trial did "
                    f"not end, {_GIVE_TIMEOUT}"
                )
            return timeout, True
        time = self._number(cell, line, k)
        if self.flags and not is_cut_off:
            return time, False
        return min(time, timeout), is_cut_off or time >= timeout * (1 - 1e-9)

    def read(self, column: int, timeout: float) -> list[tuple[float, bool]]:
        trials: list[tuple[float, bool]] = []
        gaps, last = 0, self.table.first_line
        others: dict[int, set[str]] = {
            k: set()
            for k in range(1 if self.titles[:4] == _OWN_TITLES else len(self.titles))
            if k != column and k not in self.wanted and k not in self.flags
        }
        for line, row in self._trial_rows(column):
            gaps, last = gaps + (line > last + 1), line
            if all(self._number(row[k], line, k) == own for k, own in self.wanted.items()):
                trials.append(self._trial(line, row, column, timeout))
                for k, seen in others.items():
                    seen.update(row[k : k + (len(seen) <= 64)])
        if len(self.titles) == 1 and 0 < gaps < len(trials) - 1:
            self.warnings.append(
                "blank lines and comments among the times are left out; if they stand for trials "
                "that did not end, write each as the time at which it was cut off, as in >30"
            )
        unused = "; that column is not read as saying which trials were cut off"
        for k, seen in others.items():
            if 1 < len(seen) <= min(len(trials) // 5, 64):
                self.warnings.append(
                    f"rows that differ in {self.table.name(k)} are taken together"
                    + (unused if len(seen) == 2 else "")
                )
        return trials


def _doubts(times: NDArray[np.float64], is_cut_off: NDArray[np.bool_]) -> list[str]:
    found, longest = [], np.sort(times[~is_cut_off])[::-1]
    # A measurement's own timeout is often written as if it were a time, a trace over it.
    is_unmarked = len(longest) == len(times) > 4
    if is_unmarked and (count := int(np.sum(longest >= 0.999 * longest[0]))) > 2:
        near = longest[count:] >= min([0.95 * longest[0], *longest[count : count + 1]])
        if count > 2 * np.sum(near) + 2 or count > np.sum(longest >= 0.7 * longest[0]) / 2:
            found.append(
                f"{count:,} times are about {longest[0]:g}, the longest; if those trials did not "
                f"end, {_GIVE_TIMEOUT}"
            )
    if times[-1] == len(times) - 1 >= 10 and times[-1] > 2 * max(times[:-1]):
        found.append("the last time equals the number of rows above; if it is a count, remove it")
    if times[0] == 0:
        found.append("the first time is 0; if that is pandas's title for the column, remove it")
    if len(times) > 20 and np.all(np.diff(times) > 0):
        found.append("each time is longer than the last; they must be durations, not timestamps")
    return found


def _in_unit(timeout: str, unit: str) -> float:
    try:
        if is_number(timeout):
            return values.between(1e-9, 1e12)(timeout)
        if unit == _SLOTS:
            raise ValueError("must be a number of slots, as the file's times are")
        return values.seconds(timeout) / _SECONDS[unit]
    except ValueError as error:
        raise ValueError(f"--measured-timeout: {error}") from None


def read_measured_times(
    path: str, chosen: str | None, conditions: Mapping[str, float], timeout: str | None
) -> MeasuredTimes:
    """Where a column's title is among the `conditions`, only the rows with that value are read.
    A `timeout` with no unit is in the file's."""
    reader = _Reader(path, conditions)
    column = reader.column(chosen)
    reader.wanted.pop(column, None)
    reader.flags = [k for k in reader.flags if k != column]
    unit = reader.unit(column)
    trials = reader.read(column, _in_unit(timeout, unit) if timeout else math.inf)
    times, cut_off = [time for time, _ in trials], [mark for _, mark in trials]
    where = in_words([f"{reader.titles[k]} is {own:g}" for k, own in reader.wanted.items()] or [""])
    where = f", in the rows where {where}" if where else ""
    if len(times) < 2:
        raise ValueError(f"{path}: has {counted(len(times), 'time')}{where}, and needs at least 2")
    name = "seconds" if unit == "s" else unit
    reading = f"{counted(len(times), 'time')} in {name} from {reader.table.name(column)}{where}"
    if reader.flags:
        reading += f"; {in_words([*map(reader.table.name, reader.flags)])} marks those cut off"
    arrays = np.array(times), np.array(cut_off)
    warnings = _doubts(*arrays) + reader.warnings
    return MeasuredTimes(
        *arrays, _SECONDS.get(unit, 0.0), reading, [f"{path}: {text}" for text in warnings]
    )
