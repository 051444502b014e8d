# SPDX-License-Identifier: GPL-3.0-or-later
"""From powers to occupancy: the noise floor, the threshold, and each channel's statistics."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .power_spool import PowerSpool

Floats = NDArray[np.float64]

# Readings within this of a floor count towards it.
_NOISE_REACH_DB = 4.0
# A channel whose own floor is more than this over the lowest is never quiet.
_UNEVENNESS_DB = 12.0
_MARGIN_DB = (6.0, 12.0)


def _quantile(levels: Floats, counts: NDArray[np.int64], share: float) -> float:
    return float(levels[np.searchsorted(np.cumsum(counts), share * counts.sum())])


def _lowest_mode(levels: Floats, counts: NDArray[np.int64]) -> float:
    """Climbs from the bottom, so that it finds the noise of a channel that is seldom free."""
    mode = _quantile(levels, counts, 0.02)
    for _ in range(50):
        near = counts * (abs(levels - mode) <= _NOISE_REACH_DB)
        mode = float(near @ levels / near.sum())
    return _quantile(levels, near, 0.5)


def floor_and_threshold(levels: Floats, counts: NDArray[np.int64]) -> tuple[float, float]:
    """The threshold is four deviations of the noise over the floor, within _MARGIN_DB."""
    modes = np.array([_lowest_mode(levels, row) for row in counts])
    quiet = modes <= modes.min() + _UNEVENNESS_DB
    floor = float(np.sort(modes[quiet])[(np.count_nonzero(quiet) - 1) // 2])
    # Signals only add, so the readings below the floor show the noise's spread.
    below = counts[quiet].sum(axis=0) * (levels <= floor)
    deviation = floor - _quantile(levels, below, 0.317)
    return floor, floor + float(np.clip(4 * deviation, *_MARGIN_DB))


@dataclass
class Tally:
    """By channel: the readings, and the free ones; then of pairs of readings a lag apart."""

    counts: Floats

    def __add__(self, other: Tally) -> Tally:
        return Tally(self.counts + other.counts)

    @property
    def readings(self) -> Any:
        return self.counts[0]

    @property
    def pairs(self) -> Any:
        return self.counts[2]

    @property
    def free(self) -> Any:
        """NaN for a channel with no readings."""
        with np.errstate(invalid="ignore"):
            return self.counts[1] / self.readings

    @property
    def varies(self) -> Any:
        return (self.free > 0) & (self.free < 1)

    @property
    def correlation(self) -> Any:
        """That of the two-state chain which changes state as often; from 0 to 1."""
        with np.errstate(invalid="ignore", divide="ignore"):
            changes = self.counts[3] / self.pairs
            correlation = 1 - changes / (2 * self.free * (1 - self.free))
        return np.where(self.varies & (self.pairs > 0), np.clip(correlation, 0, 1), 0.0)


def tally(spool: PowerSpool, threshold: float, lag: int, first: int, end: int) -> Tally:
    counts = np.zeros((4, spool.channels))
    for start, stop in spool.ranges(first, end):
        levels = spool.read(start, min(stop + lag, end))
        known, free = np.isfinite(levels), levels <= threshold
        paired = known[:-lag] & known[lag:]
        parts = (
            known[: stop - start],
            free[: stop - start],
            paired,
            paired & (free[:-lag] != free[lag:]),
        )
        counts += [part.sum(axis=0) for part in parts]
    return Tally(counts)


def overview(spool: PowerSpool, threshold: float, columns: int) -> tuple[Floats, Floats]:
    """The mean dB and the busy share, by channel, in up to `columns` equal stretches of time."""
    columns = min(columns, spool.steps)
    sums = np.zeros((3, columns, spool.channels))
    for start, stop in spool.ranges():
        levels = spool.read(start, stop)
        places, firsts = np.unique(
            np.arange(start, stop) * columns // spool.steps, return_index=True
        )
        for total, part in zip(
            sums, (np.isfinite(levels), np.nan_to_num(levels), levels > threshold)
        ):
            total[places] += np.add.reduceat(part.astype(float), firsts)
    with np.errstate(invalid="ignore"):
        return (sums[1] / sums[0]).T, (sums[2] / sums[0]).T
