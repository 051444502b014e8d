# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a survey's powers on disk, so that memory does not grow with the recording."""

from __future__ import annotations

import tempfile
from typing import Iterator

import numpy as np
from numpy.typing import NDArray

from .._files.decibels import MAX_DB

_PER_DB = 100
_MISSING = -(2**15)
_BLOCK_VALUES = 2**18
BIN_DB = 0.25


class PowerSpool:
    """Rows of dB by channel, to 0.01 dB. NaN is a reading that is missing."""

    def __init__(self, channels: int) -> None:
        self.channels, self.steps = channels, 0
        self._file = tempfile.TemporaryFile()

    def close(self) -> None:
        self._file.close()

    def add(self, levels: NDArray[np.float64]) -> None:
        coded = np.where(abs(levels) <= MAX_DB, np.round(levels * _PER_DB), _MISSING)
        try:
            self._file.write(coded.astype(np.int16).tobytes())
            self._file.flush()
        except OSError as error:
            folder = tempfile.gettempdir()
            raise OSError(error.errno, f"cannot write to {folder}: {error.strerror}") from None
        self.steps += len(levels)

    def read(self, first: int, end: int) -> NDArray[np.float64]:
        self._file.seek(2 * self.channels * first)
        coded = np.frombuffer(self._file.read(2 * self.channels * (end - first)), np.int16)
        return np.where(coded == _MISSING, np.nan, coded / _PER_DB).reshape(-1, self.channels)

    def ranges(
        self, first: int = 0, end: int | None = None, copies: int = 1
    ) -> Iterator[tuple[int, int]]:
        """Cuts the steps into pieces that are small enough to read."""
        end = self.steps if end is None else end
        size = _BLOCK_VALUES // (self.channels * copies)
        return ((start, min(start + size, end)) for start in range(first, end, size))

    def histograms(self) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """The levels, BIN_DB apart, and how often each channel is nearest to each."""
        low, high = np.inf, -np.inf
        for piece in self.ranges():
            bins = np.round(self.read(*piece) / BIN_DB)
            low, high = np.nanmin(bins, initial=low), np.nanmax(bins, initial=high)
        width = int(high - low) + 1 if low <= high else 0
        counts = np.zeros(self.channels * width, np.int64)
        for piece in self.ranges():
            places = np.round(self.read(*piece) / BIN_DB) - low + width * np.arange(self.channels)
            counts += np.bincount(places[np.isfinite(places)].astype(int), minlength=len(counts))
        return BIN_DB * (low + np.arange(width)), counts.reshape(self.channels, width)
