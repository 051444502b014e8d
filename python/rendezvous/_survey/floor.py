# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's threshold, and the warnings that go with it."""

from __future__ import annotations

import math

import numpy as np

from .. import _bindings as rv
from .._text.formats import figures
from .band import Band

_DOUBTS = {
    "few_at_floor": "few readings are at this floor, and they may be glitches",
    "low_readings": "the readings that were left out may be the true floor",
    "raised_channel": "a channel that is never at this floor has a steady signal or a higher floor",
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
        if given is None and doubt and not np.allclose(other_free, after.free, 0, 0.02):
            self.other = {"threshold_db": other, "free": other_free.tolist()}
            differing = np.argsort(-abs(other_free - after.free), kind="stable")[:4]
            shown = sorted(k for k in differing if not abs(other_free - after.free)[k] <= 0.02)
            self.warnings.append(
                f"the noise floor is in doubt: {_DOUBTS[doubt]}. A threshold of "
                f"{self.threshold:g} {band.unit} gives channel{'s' * (len(shown) > 1)} "
                f"{figures(shown)} free shares of {figures(after.free[shown].round(2).tolist())}, "
                f"and one of {other:g} gives {figures(other_free[shown].round(2).tolist())}. "
                "The first is used;  look at --plot, and choose with --threshold"
            )
        if given is not None and (after.free.min() == 1 or after.free.max() == 0):
            state = "free" if after.free.min() else "busy"
            self.warnings.append(f"every reading counts as {state}; is --threshold right?")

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
            kinds += [f"exactly {abs(noise.highest_db):.0f} {unit}"] * (noise.highest_db < 300)
            self.warnings.append(
                f"{dropped:,} readings ({dropped / before.readings.sum():.1%}) are "
                f"{' or '.join(kinds)}, far from the rest, and are left out as missing"
            )
        # A file may begin and end in the middle of a sweep.
        if (fewest := int(before.readings.min())) < min(steps - 2, 0.99 * steps):
            self.warnings.append(
                f"not every channel was read in every step: channel {np.argmin(before.readings)} "
                f"has {fewest:,} readings in {steps:,} steps"
            )
