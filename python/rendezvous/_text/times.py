# SPDX-License-Identifier: GPL-3.0-or-later
"""Times in slots and in seconds, and duty cycles, as text and as JSON."""

from __future__ import annotations

import itertools
import math
from typing import Any, NamedTuple, Sequence

from .._settings.naming import counted
from .formats import figure


def duration(seconds: float, digits: int = 3) -> str:
    if math.isinf(seconds):
        return figure(seconds)
    if seconds >= 7200:
        return f"{figure(seconds / 3600, digits)} h"
    return f"{figure(seconds, digits)} s" if seconds >= 1 else f"{figure(1e3 * seconds, digits)} ms"


class Clock(NamedTuple):
    """What is known of a slot's length. Where it is stated, by a protocol or by the user, times are
    given in seconds first. Where it follows from the samples, they are given in slots first."""

    slot_seconds: float = 0.0
    is_stated: bool = False

    @staticmethod
    def stated(slot_seconds: float) -> Clock:
        return Clock(slot_seconds, slot_seconds > 0)

    @staticmethod
    def of_log(settings: dict[str, Any], slot_seconds: float) -> Clock:
        """`settings` is a log's settings line."""
        is_stated = any("slot_seconds" in node for node in settings["nodes"])
        return Clock(slot_seconds if is_stated or settings["level"] != "simulate" else 0, is_stated)

    def ms(self, slots: float | None) -> float | None:
        if slots is None or not self.slot_seconds:
            return None
        return float(f"{1e3 * slots * self.slot_seconds:.12g}")

    def brief(self, slots: float, digits: int = 4) -> str:
        """In one unit."""
        if self.is_stated:
            return duration(slots * self.slot_seconds, digits)
        return f"{figure(slots, digits)} slots"

    def span(self, low: float, high: float, digits: int = 4) -> str:
        first = self.brief(low, digits) if self.is_stated else figure(low, digits)
        return f"{first} to {self.brief(high, digits)}"

    def whole(self, slots: float) -> str:
        """A whole number of slots, with its time if that is known."""
        text, time = counted(slots, "slot"), duration(slots * self.slot_seconds, 4)
        if not self.slot_seconds:
            return text
        return f"{time} ({text})" if self.is_stated else f"{text} ({time})"


def percent(share: float) -> str:
    return f"{figure(100 * share, 3)}%"


def duty_cycle_rows(shares: Sequence[float]) -> list[tuple[str, str]]:
    """None if no node ever sleeps."""
    parts, first = [], 1
    for text, alike in itertools.groupby(map(percent, shares)):
        last = first + len(list(alike)) - 1
        nodes = f"nodes {first} {'and' if last == first + 1 else 'to'} {last:,}"
        parts.append(f"{text} at {nodes if last > first else f'node {first}'}")
        first = last + 1
    text = "; ".join(parts[:6] + (["..."] if len(parts) > 6 else []))
    return [("Duty cycle", text)] if min(shares, default=1) < 1 else []
