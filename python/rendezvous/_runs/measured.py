# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares times that were measured elsewhere with a prediction. All times are in slots."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv

Floats = NDArray[np.float64]
_Z_95 = 1.959964
# That at which an estimate stops, for one whose whole mean is not known.
_USUAL_ERROR = 0.005


def survival_at(ttr: rv.ttr_distribution, slots: Any) -> Floats:
    return np.asarray(ttr.survival(np.floor(slots).astype(np.uint64)), float)


def _moments_up_to(ttr: rv.ttr_distribution, limit: float) -> tuple[float, float]:
    """The mean and the variance of min(TTR, limit). Long stretches go by their middles."""
    ends = np.unique([0, limit, *np.floor(np.geomspace(1, max(limit, 1), 20000))])
    ends = ends[ends <= limit]
    left = survival_at(ttr, (ends[:-1] + ends[1:]) / 2 - np.minimum(np.diff(ends), 1) / 4)
    mean = float(left @ np.diff(ends))
    return mean, max(float(left @ np.diff(ends**2)) - mean**2, 0.0)


class Comparison:
    """If any time was cut off, both means are taken up to `limit`, which is the longest time. The
    measured distribution is then Kaplan and Meier's."""

    def __init__(self, slots: Floats, is_cut_off: NDArray[np.bool_], ttr: rv.ttr_distribution):
        self.count, self.cut_off = len(slots), int(is_cut_off.sum())
        self.longest = float(slots.max())
        self.limit = self.longest if self.cut_off else None
        self.slots, met = np.unique(slots[~is_cut_off], return_counts=True)
        waiting = self.count - np.searchsorted(np.sort(slots), self.slots)
        self.survival = np.cumprod(1 - met / waiting)
        areas = np.append(1, self.survival) * np.diff([0, *self.slots, self.longest])
        self.mean = float(areas.sum())
        later = np.cumsum(areas[::-1])[::-1][1:]
        variance = np.sum(later**2 * met / (waiting * np.maximum(waiting - met, 1)))

        moments = _moments_up_to(ttr, self.limit) if self.limit else (ttr.mean(), ttr.variance())
        self.predicted = moments[0]
        self.ratio: float | None = None
        self.ci95: list[float] | None = None
        if 0 < self.predicted < math.inf and self.mean > 0:
            self.ratio = self.mean / self.predicted
            # A few times often miss the long tail, and then understate their own spread.
            own = variance * self.count / (self.count - 1) / self.mean**2
            spread = max(own, moments[1] / self.count / self.predicted**2)
            error = ttr.standard_error() / ttr.mean() if ttr.mean() < math.inf else _USUAL_ERROR
            width = _Z_95 * math.sqrt(spread + (0 if ttr.exact() else error**2))
            self.ci95 = [self.ratio * math.exp(side * width) for side in (-1, 1)]

    def quantile(self, share: float) -> float | None:
        """None if it lies past the cut-off, or if too few times are longer."""
        place = np.searchsorted(-self.survival, -(1 - share) * (1 + 1e-9))
        is_known = place < len(self.slots) and self.count * (1 - share) > 0.999
        return float(self.slots[place]) if is_known else None
