# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of RSSI in dB. Evidence in the file establishes the layout, or the user is asked."""

from __future__ import annotations

import re
import warnings
from typing import NamedTuple, Sequence

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv
from .._errors import setting_error
from . import rssi_titles
from .cells import BOOLEANS, Cells, is_clock
from .rssi_columns import RssiColumns
from .table import Table, is_time_title

LAYOUTS = {
    "columns": "a column for each channel",
    "rows": "a row for each channel",
    "readings": "a row for each reading",
}
_MAX_CHANNELS = 4096
# The years 2000 to 2099, as a spreadsheet counts days; and a minute in days.
_DATE_SERIALS, _SERIAL_STEP = (36526, 73051), 1 / 1440
_UNIX_TIMES = 9.4e8, 4.1e9  # the same years
_TINYSA = re.compile(r"Start\W+([\d.e+]+)\W+Stop.*fStep\W+([\d.e+]+).*Each_Column=One_sweep")


class TableHints(NamedTuple):
    """What the user says of a table. It overrides what the file says."""

    layout: str | None = None
    columns: Sequence[str] | None = None
    sign: str | None = None


def _persistence(levels: NDArray[np.float64]) -> tuple[float, float]:
    """How far the rows' means scatter, and the columns', where 1 is what noise would give."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # of a row with no reading
        levels = levels - np.nanmean(levels)
        by_row, by_column = np.nanmean(levels, 1), np.nanmean(levels, 0)
        noise = np.nanvar(levels - by_row[:, None] - by_column) + 1e-6
        rows, columns = np.nanvar(by_row) * len(by_column), np.nanvar(by_column) * len(by_row)
        return max(1.0, float(rows / noise)), max(1.0, float(columns / noise))


class RssiTable:
    """Reads the whole file, and says in `warnings` what it guessed or left out."""

    def __init__(self, file: Cells, hints: TableHints) -> None:
        self._file, layout, titles = file, hints.layout, hints.columns or ()
        self._table = table = Table(
            file, lambda cell: cell.startswith(("-", "\N{MINUS SIGN}")), titles
        )
        self.first_line = table.first_line
        self._tinysa = _TINYSA.search(file.start()[:1000]) if layout in (None, "rows") else None
        first, *others = table.titles
        # With no column of frequencies beside them, traces may as well be channels.
        may_be_rows = not (is_time_title(first) or first.lower().startswith("trace"))
        may_be_rows |= len(others) > 2 and all(map(is_clock, others))
        has_steps = may_be_rows and others and rssi_titles.are_steps(others)
        known = layout or ("rows" if self._tinysa or has_steps else None)
        columns = RssiColumns(file.path, table, known)
        self._key, self.warnings, levels = columns.key, columns.warnings, columns.levels
        self._check_levels(levels)
        self.reader = rv._table_reader(
            file.delimiter,
            table.first_line,
            len(table.titles),
            levels,
            columns.key,
            columns.clocks,
            columns.times,
        )
        file.feed(self.reader, table.header_lines)
        keys = self.reader.keys()
        self.names = [table.titles[k] for k in levels] if columns.key is None else keys
        if len(levels) == 1 and all(re.fullmatch(r"\d+\.?\d*", name) for name in keys):
            self.names = sorted(keys, key=float) or self.names
        places = {name: place for place, name in enumerate(self.names)}
        try:
            self.spool = self.reader.channels([places[name] for name in keys])
        except ValueError as error:
            raise ValueError(f"{file.path}, {error}") from None
        self.step_seconds = self.reader.step_seconds
        if columns.key is None:
            self.layout = known or self._layout_of(columns)
            if self.layout == "rows":
                self._transpose()
            if has_steps and not layout and self.spool.channels >= 16 * self.spool.steps:
                self.warnings.append(
                    "the titles say that the columns are time steps, so each of the "
                    f"{self.spool.channels:,} rows is read as a channel. If the columns are "
                    "channels, give --layout columns"
                )
        else:
            self.layout = "readings" if len(levels) == 1 < self.spool.steps else "rows"
        self._check_layout(layout)
        self._apply_sign(hints.sign)
        if not columns.clocks and columns.times:
            self._check_seconds(*columns.times[0], columns)

    def _check_layout(self, asked: str | None) -> None:
        path = self._file.path
        if self.layout == "readings" and self._key is None:
            raise setting_error("layout", f"readings needs a column of channels; {path} has none")
        if asked not in (None, self.layout) and self.spool.steps > 1:
            raise setting_error("layout", f"is {asked}, but {path} has {LAYOUTS[self.layout]}")
        if self.spool.channels > _MAX_CHANNELS:
            raise ValueError(f"{path}: has more than the limit of {_MAX_CHANNELS:,} channels")

    def _apply_sign(self, sign: str | None) -> None:
        """Some loggers write dBm without the minus sign."""
        spool, piece = self.spool, 1 + 2**18 // self.spool.channels
        levels = spool.read(0, piece)
        levels = levels[np.isfinite(levels) & ~np.isin(levels, (0, -1))]  # marks for no reading
        lowest, usual, highest = np.quantile(levels if levels.size else 0, (0.005, 0.5, 0.995))
        if sign == "minus":
            if usual < 0:
                raise ValueError(
                    f"--sign: the levels in {self._file.path} are negative already; leave this "
                    "option out"
                )
            self.spool = rv._power_spool(spool.channels)
            for first in range(0, spool.steps, piece):
                self.spool.add(-spool.read(first, first + piece))
        elif not sign and usual > 20 and lowest > 0:
            if usual - lowest > 2 * (highest - usual) + 3:
                raise ValueError(
                    f"{self._file.path}: its levels are positive, and some fall far below the "
                    "usual one, so they may be dBm without the minus sign. Give --sign minus if "
                    "they are, or --sign plus if higher means stronger"
                )
            self.warnings.append(
                "the levels are positive, and the highest count as busy; if they are dBm "
                "without the minus sign, give --sign minus"
            )

    def _transpose(self) -> None:
        if self.spool.steps > _MAX_CHANNELS:
            raise ValueError(
                f"{self._file.path}: has {self.spool.steps:,} rows, and the limit is "
                f"{_MAX_CHANNELS:,} channels"
            )
        self.spool, self.step_seconds = self.spool.transposed(), None
        self.names = [""] * self.spool.channels
        if self._tinysa:
            start, step = map(float, self._tinysa.groups())
            self.names = [f"{start + k * step:.12g} Hz" for k in range(self.spool.channels)]

    def _layout_of(self, columns: RssiColumns) -> str:
        """For a table in which no column names the channels."""
        rows, width, names = self.spool.steps, self.spool.channels, self.names
        if width == 1 or rows > _MAX_CHANNELS:
            return "columns"
        is_timed = columns.clocks or any(self._table.titles[k] for k, _ in columns.times)
        if is_timed and width > 2 * rows and all(map(rssi_titles.BARE_NUMBER.fullmatch, names)):
            self.warnings.append(
                f"the numbers in the first row are read as {width:,} channels. If they are the "
                "times, and each row is a channel, give --layout rows"
            )
        if is_timed or not rssi_titles.say_nothing(names):
            return "columns"
        # A channel keeps a level of its own, unless all of them are busy together.
        by_row, by_column = _persistence(self.spool.read(0, 2 + 2**18 // width))
        is_numbered = bool(rssi_titles.BARE_NUMBER.fullmatch(names[0]))
        is_numbered &= 2 <= rssi_titles.number(names[0]) < 1e11
        # Beside a column of numbers that is no plain count, they may as well be times.
        beside = (columns.values(k) for k in self._table.index if k not in dict(columns.times))
        is_numbered &= rows >= width or all(numbers[:1] in ([], [0], [1]) for numbers in beside)
        is_tall, is_thin = rows >= (2 * width if width > 8 else width), rows >= 16 * width
        is_usual = is_numbered or is_tall
        fits_rows = by_row > 5 * by_column
        if (is_numbered or is_thin) and not fits_rows:
            return "columns"
        readings = (
            f"{width:,} channels in {rows:,} steps, with a column for each channel",
            f"{rows:,} channels in {width:,} steps, with a row for each",
        )
        if (is_thin or not fits_rows) if is_usual else by_column > 3 * by_row:
            self.warnings.append(
                f"no titles say what the columns are, and the table is read as {readings[0]}. If "
                f"it holds {readings[1]}, give --layout rows"
            )
            return "columns"
        raise ValueError(
            f"{self._file.path}: may hold {readings[0]}, or {readings[1]}. Give --layout columns "
            "or --layout rows"
        )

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

    def _check_seconds(self, column: int, unit: float, columns: RssiColumns) -> None:
        """What has been read as seconds may be a spreadsheet's days, or a counter's ticks."""
        step, times = self.step_seconds, columns.values(column)
        if not step or unit != 1 or rssi_titles.SECONDS.search(self._table.titles[column]):
            return
        other = ""
        if step <= 1.01 * _SERIAL_STEP and _DATE_SERIALS[0] <= times[-1] < _DATE_SERIALS[1]:
            other = "a spreadsheet's dates"
        elif step >= 10 and not _UNIX_TIMES[0] < times[-1] < _UNIX_TIMES[1]:
            other = "milliseconds or microseconds"
        if other:
            self.warnings.append(
                f"the times are read as seconds; if they are {other}, give the time between "
                "readings with --time-step"
            )

    def frequencies(self) -> list[float] | None:
        """None unless the names give them all."""
        title = "" if self._key is None else self._table.titles[self._key]
        found = [hz for name in self.names if (hz := rssi_titles.frequency(name, title))]
        if not found and (unit := rssi_titles.guessed_unit(self.names, title)):
            found = [hz for name in self.names if (hz := rssi_titles.frequency(name, unit))]
            self.warnings.append(
                f"the channels' numbers have no unit, and are read as {unit}; if that is wrong, "
                "give the frequencies with --freq"
            )
        elif found and max(found) < 1e7 and "hz" not in f"{title}{self.names[0]}".lower():
            self.warnings.append(
                "the channels' numbers have no unit, and are read as Hz; if that is wrong, give "
                "the frequencies with --freq"
            )
        return [round(hz, 3) for hz in found] if len(set(found)) == len(self.names) else None
