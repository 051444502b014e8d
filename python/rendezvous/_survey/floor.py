# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's threshold, and the warnings that go with it."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv
from .._text.formats import figures
from .band import Band

Floats = NDArray[np.float64]

_TRIFLE = 0.02
_DOUBTS = {
    "few_at_floor": "few readings are at this floor, and they may be glitches",
    "low_readings": "the readings that were left out may be the true floor",
    "raised_channel": "a channel that is never at this floor has a steady signal or a higher floor",
    "raised_stretch": "for a time all channels have a signal, or the gain or the floor was higher",
    "uneven_floor": "the floor is uneven, or channels that count as free have a steady signal",
    "near_threshold": "some signals are too weak to be told from the noise",
}


def _count(band: Band, threshold: float) -> rv._occupancy:
    return rv._occupancy(band.spool, threshold, 0, band.spool.steps)


def _check_readings(band: Band, counts: rv._occupancy) -> None:
    if not counts.readings.any():
        raise ValueError(f"{band.name}: has no reading")
    if not counts.readings.all():
        raise ValueError(f"{band.name}: has no reading of channel {np.argmin(counts.readings)}")


class Floor:
    """It makes the band's spool leave out the glitches that it finds."""

    def __init__(self, band: Band, given: float | None) -> None:
        self._band, self.warnings = band, []
        before = _count(band, 0.0)
        _check_readings(band, before)
        noise = rv._noise_estimate(band.spool)
        self.floor = noise.floor_db
        self.threshold = noise.threshold_db if given is None else given
        self.other: dict[str, object] | None = None
        doubt, other = noise.other or ("", self.threshold)
        # A threshold under the floor says that the readings down there are real.
        self._keep(noise, other)
        other_free = np.nan_to_num(_count(band, other).free)
        self._keep(noise, self.threshold)
        after = _count(band, self.threshold)
        self._say_what_is_missing(noise, before, after)
        if dead := np.flatnonzero(after.readings == 0).tolist():
            self.warnings.append(f"channels left with no reading count as busy: {figures(dead)}")
            for channel in dead:
                band.spool.fill(channel, min(self.threshold + 10, 300))
            after = _count(band, self.threshold)
        if given is None and doubt and abs(other_free - after.free).max() > _TRIFLE:
            self.other = {"threshold_db": other, "free": other_free.tolist()}
            self._say_both(_DOUBTS[doubt], after.free, other, other_free)
        if given is not None and (after.free.min() == 1 or after.free.max() == 0):
            state = "free" if after.free.min() else "busy"
            self.warnings.append(f"every reading counts as {state}; is --threshold right?")

    def _say_both(self, doubt: str, free: Floats, other: float, other_free: Floats) -> None:
        changes = abs(other_free - free)
        count = np.count_nonzero(changes > _TRIFLE)
        shown = sorted(np.argsort(-changes, kind="stable")[: min(count, 4)].tolist())
        first, second = (figures(shares[shown].round(2).tolist()) for shares in (free, other_free))
        which = f"channels {figures(shown)} are" if count > 1 else f"channel {shown[0]} is"
        more = f", and {count - len(shown)} more differ" if count > len(shown) else ""
        self.warnings.append(
            f"the noise floor is in doubt: {doubt}. With a threshold of {self.threshold:g} "
            f"{self._band.unit}, {which} free {first} of the time; with {other:g}, {second}{more}. "
            "The first is used; look at --plot, and choose with --threshold"
        )

    def _keep(self, noise: rv._noise_estimate, threshold: float) -> None:
        lowest = noise.lowest_db if threshold >= noise.floor_db else -math.inf
        self._band.spool.keep_only(lowest, noise.highest_db)

    def _say_what_is_missing(
        self, noise: rv._noise_estimate, before: rv._occupancy, after: rv._occupancy
    ) -> None:
        steps, unit = self._band.spool.steps, self._band.unit
        if dropped := int((before.readings - after.readings).sum()):
            kinds = []
            if noise.lowest_db > -300 and self.threshold >= noise.floor_db:
                is_silence = noise.lowest_db < rv._silence_db + 1
                kinds += [
                    "runs of zeros" if is_silence else f"{noise.lowest_db:.0f} {unit} or less"
                ]
            kinds += (
                [f"exactly {noise.high_mark_db or 0:g} {unit}"] if noise.highest_db < 300 else []
            )
            self.warnings.append(
                f"{dropped:,} readings ({dropped / before.readings.sum():.1%}) are "
                f"{' or '.join(kinds)}, far from the rest, and are left out as missing"
            )
        if noise.high_mark_db is not None and noise.highest_db > noise.high_mark_db:
            self.warnings.append(
                f"readings of exactly {noise.high_mark_db:g} {unit} count as busy; if that stands "
                "for no reading, leave those cells empty"
            )
        # A file may begin and end in the middle of a sweep.
        if (fewest := int(before.readings.min())) < min(steps - 2, 0.99 * steps):
            self.warnings.append(
                f"not every channel was read in every step: channel {np.argmin(before.readings)} "
                f"has {fewest:,} readings in {steps:,} steps"
            )
