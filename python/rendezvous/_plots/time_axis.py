# SPDX-License-Identifier: GPL-3.0-or-later
"""The unit of an axis of times."""

from __future__ import annotations

import math
from typing import Any, Iterable, NamedTuple, Sequence

from .._text.times import Clock


class Unit(NamedTuple):
    name: str = "slots"
    scale: float = 1.0  # of a slot

    @staticmethod
    def of(clock: Clock, slots: Iterable[float]) -> Unit:
        """Slots, unless their length is stated. `slots` are the times to be drawn."""
        return units_of([clock], [slots])[0]


def _unit_for(longest_seconds: float) -> tuple[str, float]:
    return ("s", 1.0) if longest_seconds >= 2 else ("ms", 1e3)


def units_of(clocks: Sequence[Clock], slots: Sequence[Iterable[float]]) -> list[Unit]:
    """For several runs on one axis. Slots of different lengths cannot share one."""
    lengths = [clock.slot_seconds for clock in clocks]
    if not all(lengths) or not any(clock.is_stated for clock in clocks):
        return [Unit()] * len(clocks)
    times = (x * length for own, length in zip(slots, lengths) for x in own if math.isfinite(x))
    name, factor = _unit_for(max(times, default=0))
    return [Unit(name, factor * length) for length in lengths]


def mixed_slots(clocks: Sequence[Clock]) -> list[tuple[str, dict[str, Any]]]:
    """For the key of a plot that is in slots, though some are of a stated length."""
    is_mixed = any(c.is_stated for c in clocks) and not all(c.slot_seconds for c in clocks)
    return [("Note: slots differ in length", {"linestyle": ""})] if is_mixed else []


def add_time_scale(axes: Any, way: str, clocks: Sequence[Clock]) -> None:
    """Opposite an axis in slots, where the samples say how long those last."""
    (clock, *others) = set(clocks) or [Clock()]
    if others or clock.is_stated or not clock.slot_seconds:
        return
    name, factor = _unit_for(getattr(axes, f"get_{way}lim")()[1] * clock.slot_seconds)
    scale = factor * clock.slot_seconds
    functions = (lambda slots: slots * scale, lambda time: time / scale)
    side = "top" if way == "x" else "right"
    second = getattr(axes, f"secondary_{way}axis")(side, functions=functions)
    axis = getattr(second, f"{way}axis")
    axis.set_label_text(f"Time ({name})", fontsize=9)
    axis.set_major_formatter("{x:,.6g}")
    axis.set_minor_formatter("")
    second.tick_params(labelsize=8)
