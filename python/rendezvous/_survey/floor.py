# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's threshold, and the warnings that go with it."""

from __future__ import annotations

import contextlib
import math
from typing import Iterator

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv
from .._text.formats import figures
from .band import Band

Floats = NDArray[np.float64]

_TRIFLE = 0.02
_DOUBTS = {
    "few_at_floor": "few readings are at the estimated floor, and they may be glitches",
    "low_readings": "the readings that were left out may be the true floor",
    "raised_channel": (
        "a channel never falls to the estimated floor, so it has either a steady signal or a "
        "higher floor"
    ),
    "raised_stretch": (
        "for a time all channels read high, so either all had a signal, or the gain or the floor "
        "was higher"
    ),
    "uneven_floor": "the floor is uneven, or channels that count as free have a steady signal",
    "near_threshold": "some signals are too weak to be told from the noise",
}


def _count(band: Band, threshold: float) -> rv._occupancy:
    return rv._occupancy(band.spool, threshold, 0, band.spool.steps)


def _which(channels: list[int]) -> str:
    return f"channels {figures(channels)} are" if channels[1:] else f"channel {channels[0]} is"


def _check_readings(band: Band, counts: rv._occupancy) -> None:
    if not counts.readings.any():
        raise ValueError(f"{band.name}: has no reading")
    if not counts.readings.all():
        raise ValueError(f"{band.name}: has no reading of channel {np.argmin(counts.readings)}")


class Floor:
    """It makes the band's spool leave out the glitches that it finds.

    `doubted` are the channels with far more of them, or far fewer readings, than the others.
    """

    def __init__(self, band: Band, given: float | None) -> None:
        self._band, self.warnings = band, []
        self._before = _count(band, 0.0)
        _check_readings(band, self._before)
        seldom_read = self._find_seldom_read()
        self._noise = noise = rv._noise_estimate(band.spool)
        self.threshold = noise.threshold_db if given is None else given
        self.other: dict[str, object] | None = None
        doubt, other = noise.other or ("", self.threshold)
        other_free = np.nan_to_num(self._count_at(other).free)
        after = self._count_at(self.threshold)
        lowest = self._lowest_at(self.threshold)
        is_another = lowest > -math.inf and lowest != noise.lowest_db and after.readings.any()
        self.floor = (rv._noise_estimate(band.spool) if is_another else noise).floor_db
        self._say_what_is_missing(lowest, after)
        self.doubted = sorted({*self._find_glitchy(lowest, after), *seldom_read})
        if dead := np.flatnonzero(after.readings == 0).tolist():
            self.doubted = [channel for channel in self.doubted if channel not in dead]
            self.warnings.append(f"channels left with no reading count as busy: {figures(dead)}")
            self._fill(dead, min(self.threshold + 10, 300))
            after = _count(band, self.threshold)
        if given is None and doubt and abs(other_free - after.free).max() > _TRIFLE:
            self.other = {"threshold_db": other, "free": other_free.tolist()}
            self._say_both(_DOUBTS[doubt], after.free, other, other_free)
        if given is not None and (after.free.min() == 1 or after.free.max() == 0):
            state = "free" if after.free.min() else "busy"
            self.warnings.append(f"every reading counts as {state}; is --threshold right?")

    @contextlib.contextmanager
    def avoiding_doubted(self) -> Iterator[None]:
        """Meanwhile those channels are always busy, and louder than any other that is."""
        self._fill(self.doubted, 300)
        yield
        for channel in self.doubted:
            self._band.spool.unfill(channel)

    def _fill(self, channels: list[int], db: float) -> None:
        for channel in channels:
            self._band.spool.fill(channel, db)

    def _lowest_at(self, threshold: float) -> float:
        """A threshold says which readings are real, as well as which are busy."""
        noise = self._noise
        if noise.other and noise.other[0] == "few_at_floor" and threshold >= noise.other[1]:
            return noise.threshold_db + 0.01
        return noise.lowest_db if threshold >= noise.floor_db else -math.inf

    def _count_at(self, threshold: float) -> rv._occupancy:
        self._band.spool.keep_only(self._lowest_at(threshold), self._noise.highest_db)
        return _count(self._band, threshold)

    def _find_glitchy(self, lowest: float, after: rv._occupancy) -> list[int]:
        """A meter's failures befall all channels alike, and a strong signal does not."""
        lost = self._before.readings - after.readings
        shares, fewest = lost / self._before.readings, lost.min()
        stands_out = shares > 3 * np.sort(shares)[(len(shares) - 1) // 2]
        stands_out |= (lost > 3 * fewest) & (lost - fewest > 4 * np.sqrt(lost + fewest))
        doubted: list[int] = np.flatnonzero(stands_out & (_TRIFLE < shares) & (shares < 1)).tolist()
        doubted = doubted if lowest > -300 else []
        if doubted:
            self.warnings.append(
                f"{_which(doubted)} not recommended, because up to {shares[doubted].max():.0%} of "
                "the readings there fall far under the floor; a strong signal does that to some "
                "meters"
            )
        return doubted

    def _find_seldom_read(self) -> list[int]:
        readings, spool = self._before.readings, self._band.spool
        is_seldom = 2 * readings + 2 < np.median(readings)
        if spool.steps > 8:
            late = rv._occupancy(spool, 0.0, spool.steps // 2, spool.steps).readings
            is_seldom |= (late == 0) & late.any()
        found: list[int] = np.flatnonzero(is_seldom).tolist()
        if found:
            self.warnings.append(
                f"{_which(found)} not recommended, because most of the readings there are missing"
            )
        return found

    def _say_both(self, doubt: str, free: Floats, other: float, other_free: Floats) -> None:
        changes = abs(other_free - free)
        count = np.count_nonzero(changes > _TRIFLE)
        shown = sorted(np.argsort(-changes, kind="stable")[: min(count, 4)].tolist())
        first, second = (figures(shares[shown].round(2).tolist()) for shares in (free, other_free))
        more = f" {count - len(shown)} more channels differ too." if count > len(shown) else ""
        unit = self._band.unit
        self.warnings.append(
            f"the noise floor is in doubt: {doubt}. With the threshold in use, {self.threshold:g} "
            f"{unit}, {_which(shown)} free {first} of the time. With {other:g} {unit} that becomes "
            f"{second}.{more} Look at --plot, and choose with --threshold"
        )

    def _say_what_is_missing(self, lowest: float, after: rv._occupancy) -> None:
        noise, before = self._noise, self._before
        steps, unit = self._band.spool.steps, self._band.unit
        if dropped := int((before.readings - after.readings).sum()):
            kinds = []
            if lowest > -300:
                is_silence = lowest < rv._silence_db + 1
                kinds += ["runs of zeros" if is_silence else f"{lowest:.0f} {unit} or less"]
            kinds += (
                [f"exactly {noise.high_mark_db or 0:g} {unit}"] if noise.highest_db < 300 else []
            )
            self.warnings.append(
                f"{dropped:,} readings ({dropped / before.readings.sum():.1%}) are "
                f"{' or '.join(kinds)}, far from the rest, and are left out as missing"
            )
        if noise.high_mark_db is not None and noise.highest_db > noise.high_mark_db:
            self.warnings.append(
                f"readings of exactly {noise.high_mark_db:g} {unit} count as busy; if that value "
                "marks a missing reading, leave those cells empty"
            )
        # A file may begin and end in the middle of a sweep.
        if (fewest := int(before.readings.min())) < min(steps - 2, 0.99 * steps):
            self.warnings.append(
                f"not every channel was read in every step: channel {np.argmin(before.readings)} "
                f"has {fewest:,} readings in {steps:,} steps"
            )
