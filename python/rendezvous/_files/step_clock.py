# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a recording's time step from its timestamps."""

from __future__ import annotations

import collections
import datetime
import math
import re


def clock_seconds(text: str) -> float:
    """Of a time of day, after any ISO date. NaN if there is none."""
    time = re.search(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d*)?))?", text)
    if not time:
        return math.nan
    try:
        days = (datetime.date.fromisoformat(text[:10]) - datetime.date(2020, 1, 1)).days
    except ValueError:
        days = 0
    return ((24 * days + int(time[1])) * 60 + int(time[2])) * 60 + float(time[3] or 0)


class StepClock:
    """Many steps may share a timestamp, and a pause must not count as a slow step."""

    def __init__(self) -> None:
        self._last = math.nan
        self._steps = 0
        # By the step's size in octaves: the seconds, the steps and the intervals in all.
        self._sizes: dict[int, list[float]] = collections.defaultdict(lambda: [0.0, 0.0, 0.0])
        self._reversals = 0

    def add(self, seconds: float) -> None:
        """The time of the next step."""
        self._steps += 1
        if not math.isfinite(seconds) or seconds == self._last:
            return
        if seconds > self._last:
            sums = self._sizes[math.frexp((seconds - self._last) / self._steps)[1]]
            sums[0] += seconds - self._last
            sums[1] += self._steps
            sums[2] += 1
        self._reversals += seconds < self._last
        self._last, self._steps = seconds, 0

    def _longest_usual(self) -> int:
        """Four to eight times the size that nine steps in ten do not exceed."""
        left = 0.9 * sum(sums[1] for sums in self._sizes.values())
        for size in sorted(self._sizes):
            left -= self._sizes[size][1]
            if left <= 0:
                return size + 2
        return 0

    def step_seconds(self) -> float | None:
        usual = [sums for size, sums in self._sizes.items() if size <= self._longest_usual()]
        return sum(sums[0] for sums in usual) / sum(sums[1] for sums in usual) if usual else None

    def pauses(self) -> int:
        long = (sums[2] for size, sums in self._sizes.items() if size > self._longest_usual())
        return self._reversals + int(sum(long))
