# SPDX-License-Identifier: GPL-3.0-or-later
"""Which columns of a table of RSSI hold powers, which the time, and which name the channel."""

from __future__ import annotations

import re
import statistics

from .. import _bindings as rv
from . import rssi_titles
from .cells import is_clock
from .table import Table, is_time_title

_RECEIVER = re.compile(
    r"node|mote|receiver|sensor|device|station|antenna|site|host|gateway|sniffer|radio|serial"
    r"|location|^(rx|mac|id)([\W_]*(id|addr\w*|no|num\w*|name|hex)\W*)?$",
    re.IGNORECASE,
)
_NAME_THEM = "Name the columns in order, as in --columns time,channel,rssi,skip"


class RssiColumns:
    """`layout` is the user's, if it is given. `warnings` say what is guessed or left out."""

    def __init__(self, path: str, table: Table, layout: str | None) -> None:
        self._path, self._table, self._layout = path, table, layout
        self.warnings: list[str] = []
        self._titles = titles = table.titles
        skipped = {k for k, title in enumerate(titles) if title == rssi_titles.SKIP}
        self._kept = [k for k in range(len(titles)) if k not in skipped]
        self.key = None if layout == "columns" else self._key_column()
        self.clocks, self.times = self._time_columns()
        used = {self.key, *self.clocks, *dict(self.times), *skipped}
        self.levels = self._level_columns([k for k in table.columns if k not in used])
        unused = [k for k in self._kept if k not in used and k not in self.levels]
        self._leave_out([k for k in unused if any(table.cells(k)) or titles[k]])

    def values(self, column: int) -> list[float]:
        numbers = map(rv._parse_decibels, self._table.cells(column))
        return [number for number in numbers if number is not None and number == number]

    def _repeats(self, k: int) -> bool:
        """Whether a column could say which channel each of many readings is of."""
        cells = self._table.cells(k)
        is_level = min(self.values(k), default=0) < 0
        return 2 <= len(set(cells)) <= len(cells) / 2 and all(cells) and not is_level

    def _key_column(self) -> int | None:
        """That which says what channel a row is of."""
        table, titles = self._table, self._titles
        for pattern in (rssi_titles.FREQUENCY, rssi_titles.CHANNEL):
            named = [k for k, title in enumerate(titles) if pattern.fullmatch(title)]
            # A channel that is called f is no list of frequencies.
            if len(named) == 1 < len(titles) and min(self.values(named[0]), default=0) >= 0:
                return named[0]
        if len(self._kept) < 2:
            return None
        if self._layout == "readings":
            found = [k for k in self._kept[:-1] if self._repeats(k) and k not in table.index]
            found = found or [k for k in self._kept[:-1] if self._repeats(k)]
            if len(found) != 1 or is_time_title(titles[found[0]]):
                raise ValueError(
                    f"{self._path}: it is not clear which column names the channel. {_NAME_THEM}"
                )
            return found[0]
        first = self._kept[0]
        names = table.cells(first)
        is_label = first not in table.columns or min(self.values(first), default=-1) >= 0
        if len(set(names)) == len(names) and is_label:
            if self._layout == "rows" and first in table.columns:
                return first if self._is_apart(first) else None
            if self._layout == "rows" or rssi_titles.are_channels(names):
                return first
        return self._untitled_key(first) if not self._layout else None

    def _is_apart(self, k: int) -> bool:
        """Whether a first column only rises, as readings do not for long."""
        numbers = self.values(k)
        return numbers == sorted(numbers) or max(self.values(self._kept[-1]), default=0) < 0

    def _untitled_key(self, first: int) -> int | None:
        table, titles, numbers = self._table, self._titles, self.values(first)
        steps = [after - before for before, after in zip(numbers, numbers[1:])]
        # Bins are evenly spaced, as a clock's ticks are. But a clock's table is long and thin.
        is_axis = steps and 100 <= min(steps) > 0.9 * max(steps) and 1e6 <= numbers[0] < 1e11
        is_thin = len(numbers) > 16 * len(titles) and len(titles) > 2
        is_clock_like = is_thin and (len(numbers) > 900 or min(steps) < 5e3)
        if is_axis and not is_clock_like and not is_time_title(titles[first]):
            if titles[first]:
                raise ValueError(
                    f"{self._path}: {table.name(first)} may hold frequencies or times. Give "
                    "--layout rows if each row is a frequency, or --layout columns if each row is "
                    "a time"
                )
            self.warnings.append(
                f"column {first + 1} has no title, and is read as frequencies, with a row for "
                "each; if it holds times, give --layout columns"
            )
            return first
        if len(table.columns) == 2 and rssi_titles.say_nothing([titles[table.columns[0]]]):
            key, level = table.columns
            if self._repeats(key) and max(self.values(level), default=0) < 0:
                self.warnings.append(
                    f"{table.name(key)} has no title, and is read as the channel of each row"
                )
                return key
        return None

    def _time_columns(self) -> tuple[list[int], list[tuple[int, float]]]:
        """Those with dates and times of day; and those with numbers to add, with their units."""
        table, titles = self._table, self._titles
        index = [k for k in table.index if k in self._kept and k != self.key]
        clocks = [k for k in index if is_clock(table.cells(k)[0])]
        timed = [
            k
            for k, title in enumerate(titles)
            if is_time_title(title) and k not in clocks and min(self.values(k), default=-1) >= 0
        ]
        if clocks and ":" in "".join(table.cells(k)[0] for k in clocks):
            # Some analysers give the rest of the second a column, as 475 or as .475.
            for k in timed:
                unit = 1.0 if max(self.values(k)) < 1 else rssi_titles.time_unit(titles[k], "")
                if unit * max(self.values(k)) < 1:
                    return clocks, [(k, unit)]
            return clocks, []
        timed = [k for k in timed if k in index]
        for k in index if not timed else ():
            is_count = all(number % 1 == 0 and number < 1e9 for number in self.values(k))
            if not titles[k] and not is_count:
                self.warnings.append(f"{table.name(k)} has no title, and is read as the time")
                timed = [k]
                break
        return [], [(k, rssi_titles.time_unit(titles[k], table.sample(k)[-1])) for k in timed[:1]]

    def _is_other(self, k: int) -> bool:
        patterns = rssi_titles.OTHER, rssi_titles.STATISTIC
        return any(pattern.fullmatch(self._titles[k]) for pattern in patterns)

    def _level_columns(self, columns: list[int]) -> list[int]:
        titles = self._titles
        highest = [max(self.values(k), default=0) for k in columns]
        numbered = [
            k
            for k in columns
            if rssi_titles.frequency(titles[k]) or rssi_titles.BARE_NUMBER.fullmatch(titles[k])
        ]
        levels = [k for k in columns if not self._is_other(k)]
        if not levels and len(columns) > 1 and self.key is not None and not self._layout:
            raise ValueError(
                f"{self._path}: has several figures for each channel, and no readings over time. "
                "Choose one column as the RSSI, as in --columns frequency,skip,rssi,skip"
            )
        levels = levels or columns
        if 2 * len(numbered) > len(columns) > 2:
            levels = numbered
        elif titled := [k for k in levels if rssi_titles.POWER.search(titles[k])]:
            levels = titled
        elif columns and statistics.median_low(highest) < -20:
            levels = [k for k in levels if min(self.values(k), default=-1) < 0]
        elif self.key is None and len(columns) > 2 and not self._layout:
            self._check_are_alike(columns, highest)
        if self.key is not None and self._repeats(self.key):
            return self._of_a_reading(levels or columns)
        return self._with_their_like(levels, columns) if levels else columns

    def _check_are_alike(self, columns: list[int], highest: list[float]) -> None:
        in_dbm = [k for k, level in zip(columns, highest) if level < -20]
        others = [value for k in columns if k not in in_dbm for value in self.values(k)]
        if in_dbm and min(others, default=-1) >= 0:
            raise ValueError(
                f"{self._path}: {self._table.name(in_dbm[0])} looks like powers in dBm, but most "
                f"of the other columns do not. {_NAME_THEM}"
            )

    def _of_a_reading(self, levels: list[int]) -> list[int]:
        found = [k for k in levels if rssi_titles.RSSI.search(self._titles[k])] or levels
        if len(found) > 1:
            names = " or ".join(map(self._table.name, found[:4]))
            raise ValueError(
                f"{self._path}: has a row for each reading, whose power may be in {names}. "
                + _NAME_THEM
            )
        return found

    def _with_their_like(self, levels: list[int], columns: list[int]) -> list[int]:
        """A column between channels, with a title of the same form, is one at any level."""

        def form(k: int) -> str:
            return re.sub(r"[\d.]+", "0", self._titles[k])

        forms, chosen = set(map(form, levels)), set(levels)
        return [
            k
            for k in columns
            if k in chosen or (form(k) in forms and (form(k) or levels[0] < k < levels[-1]))
        ]

    def _leave_out(self, unused: list[int]) -> None:
        table = self._table
        for k in unused if self.key is None and self.levels else ():
            if not self._is_other(k):
                self._check_is_no_data(k)
        for k in unused if len(self.levels) == 1 or self.key is None else ():
            if _RECEIVER.search(self._titles[k]) and self._repeats(k):
                raise ValueError(
                    f"{self._path}: {table.name(k)} shows readings from several receivers. Survey "
                    "each receiver's rows separately. To treat all rows as from one receiver, name "
                    "that column skip in --columns"
                )
        if unused:
            names = ", ".join(map(table.name, unused[:8]))
            names += " and others" if len(unused) > 8 else ""
            self.warnings.append(
                f"these columns are not read as a power or as the time, and so left out: {names}"
            )

    def _check_is_no_data(self, k: int) -> None:
        name, own = self._table.name(k), self.values(k)
        may_be_key = len(self.levels) == 1 and not self._layout and self._repeats(k)
        if may_be_key and (self._takes_turns(k) or re.search("(?i)[ck]h?an|freq|band", name)):
            raise ValueError(
                f"{self._path}: {name} may say which channel each reading is from. Give --layout "
                "readings if it does, or --layout columns if all readings are from one channel"
            )
        levels = [value for column in self.levels[:64] for value in self.values(column)]
        if own and levels and min(levels) - 10 <= statistics.median(own) < min(max(levels), -20):
            raise ValueError(
                f"{self._path}: {name} holds numbers like the powers in other columns, but its "
                "title does not say that it is a channel. Name the columns in order, as in "
                "--columns time,rssi,rssi,skip"
            )

    def _takes_turns(self, k: int) -> bool:
        """Channels come in a cycle, or one after the other, and notes come at random."""
        cells = self._table.cells(k)
        count = len(set(cells))
        changes = sum(before != after for before, after in zip(cells, cells[1:]))
        returns = sum(before == after for before, after in zip(cells, cells[count:]))
        return changes == count - 1 or returns > 0.8 * (len(cells) - count)
