# SPDX-License-Identifier: GPL-3.0-or-later
"""The CSV of rtl_power, hackrf_sweep and soapy_power.

A row is a date, a time, the lowest and the highest frequency, the width of a bin, a count of
samples, and each bin's power in dB. A sweep ends when a row's lowest frequency comes again.
"""

from __future__ import annotations

import collections
import itertools
import math
from typing import Iterator, NamedTuple, Sequence

import numpy as np
from numpy.typing import NDArray

from .cells import Cells, is_clock
from .decibels import MAX_DB, read_decibels
from .step_clock import StepClock, clock_seconds

_FIRST_BIN = 6
_MAX_SWEEP_BINS = 4_000_000
_MAX_SWEEP_ROWS = 100_000
_BLOCK_VALUES = 2**16


class _Segment(NamedTuple):
    """The part of the band that a row covers."""

    low: float
    step: float
    bins: int


class _Row(NamedTuple):
    segment: _Segment
    time: str
    levels: list[float]


def _is_sweep_row(cells: Sequence[str]) -> bool:
    try:
        low, high, step = map(float, cells[2:5])
    except ValueError:
        return False
    return all(map(is_clock, cells[:2])) and 0 <= low < high > MAX_DB and step > 0


def _first_sweep_row(file: Cells) -> int | None:
    return next((k for k, (_, row) in enumerate(file.preview[:50]) if _is_sweep_row(row)), None)


def is_power_sweep(file: Cells) -> bool:
    return _first_sweep_row(file) is not None


class PowerSweep:
    """`bins` has the centre of every bin in the first sweeps."""

    def __init__(self, file: Cells) -> None:
        self._file = file
        self.clock = StepClock()
        self.cut_last_line = False
        self._segments: dict[tuple[str, ...], _Segment] = {}
        self._rows = self._read()
        # A file may begin in the middle of a sweep, but two hold all of the band.
        self._start: list[_Row] = []
        seen: collections.Counter[float] = collections.Counter()
        for row in self._rows:
            self._start.append(row)
            seen[row.segment.low] += 1
            if seen[row.segment.low] == 3:
                break
        if not self._start:
            raise ValueError(f"{file.path}: has no whole row")
        segments = {row.segment for row in self._start}
        self.bins = np.unique(np.concatenate([self._centres(segment) for segment in segments]))
        self.bin_width = min(segment.step for segment in segments)

    @staticmethod
    def _centres(segment: _Segment) -> NDArray[np.float64]:
        return segment.low + segment.step * (np.arange(segment.bins) + 0.5)

    def _segment(self, number: int, cells: list[str]) -> _Segment:
        try:
            low, high, step = map(float, cells[2:5])
            bins = round((high - low) / step)
        except (ValueError, ArithmeticError):
            bins = 0
        if bins < 1 or step < 0:
            raise ValueError(
                f"{self._file.place(number)}: needs a date, a time, a low and a higher frequency "
                "and a step"
            )
        total = bins + sum(segment.bins for segment in self._segments.values())
        if total > _MAX_SWEEP_BINS or len(self._segments) == _MAX_SWEEP_ROWS:
            raise ValueError(
                f"{self._file.place(number)}: a sweep may have {_MAX_SWEEP_ROWS:,} rows and "
                f"{_MAX_SWEEP_BINS:,} bins"
            )
        # rtl_power prints the step to 0.01 Hz, and its cropping can be a bin out.
        return _Segment(low, step, bins - (len(cells) - _FIRST_BIN == bins - 1 > 8))

    def _row(self, number: int, cells: list[str]) -> _Row:
        key = tuple(cells[2:5])
        segment = self._segments.get(key) or self._segment(number, cells)
        while len(cells) > _FIRST_BIN + segment.bins and not cells[-1]:
            cells.pop()
        if not 0 <= len(cells) - _FIRST_BIN - segment.bins <= 2:
            raise ValueError(
                f"{self._file.place(number)}: has {max(0, len(cells) - _FIRST_BIN)} powers, "
                f"where its frequencies call for {segment.bins}"
            )
        self._segments[key] = segment
        end = _FIRST_BIN + segment.bins
        try:
            levels = list(map(float, cells[_FIRST_BIN:end]))
        except ValueError:
            levels = read_decibels(self._file, number, cells, range(_FIRST_BIN, end))
        return _Row(segment, f"{cells[0]} {cells[1]}", levels)

    def _read(self) -> Iterator[_Row]:
        rows = self._file.rows(_first_sweep_row(self._file) or 0)
        for number, cells in rows:
            try:
                yield self._row(number, cells)
            except ValueError:
                # The program was killed while it wrote this row.
                if next(rows, None) or not self._file.ends_in_mid_line:
                    raise
                self.cut_last_line = True

    def _sweeps(self) -> Iterator[list[_Row]]:
        sweep: dict[float, _Row] = {}
        for row in itertools.chain(self._start, self._rows):
            if row.segment.low in sweep:
                yield list(sweep.values())
                sweep = {}
            if not sweep:
                self.clock.add(clock_seconds(row.time))
            sweep[row.segment.low] = row
        yield list(sweep.values())

    def _reach(self, frequencies: Sequence[float], width: float) -> NDArray[np.float64]:
        """The edges of each channel, or of the bin that it lies in if it holds no bin's centre."""
        edges = []
        for centre in frequencies:
            nearest = self.bins[np.argmin(abs(self.bins - centre))]
            if abs(nearest - centre) >= width / 2:
                edges.append((nearest - self.bin_width / 4, nearest + self.bin_width / 4))
            else:
                edges.append((centre - width / 2 * (1 - 1e-9), centre + width / 2 * (1 - 1e-9)))
        return np.array(edges)

    def blocks(self, frequencies: Sequence[float], width: float) -> Iterator[NDArray[np.float64]]:
        """A row per sweep, with the mean power of each channel's bins; NaN if it has none."""
        edges = self._reach(frequencies, width)
        members: dict[_Segment, list[tuple[int, int, int]]] = {}
        per_block = math.ceil(_BLOCK_VALUES / max(len(self.bins), len(frequencies)))
        sweeps = self._sweeps()
        while block := list(itertools.islice(sweeps, per_block)):
            parts = collections.defaultdict(list)
            for place, sweep in enumerate(block):
                for row in sweep:
                    parts[row.segment].append((place, row.levels))
            sums, counts = np.zeros((2, len(block), len(frequencies)))
            for segment, rows in parts.items():
                if segment not in members:
                    ends = np.searchsorted(self._centres(segment), edges)
                    members[segment] = [(k, a, b) for k, (a, b) in enumerate(ends) if a < b]
                places, levels = (np.array(column) for column in zip(*rows))
                known = abs(levels) <= MAX_DB
                power = np.where(known, 10 ** (np.where(known, levels, 0) / 10), 0)
                for channel, first, end in members[segment]:
                    sums[places, channel] += power[:, first:end].sum(axis=1)
                    counts[places, channel] += known[:, first:end].sum(axis=1)
            with np.errstate(invalid="ignore"):
                levels = 10 * np.log10(sums / counts)
            yield levels
