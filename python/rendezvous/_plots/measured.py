# SPDX-License-Identifier: GPL-3.0-or-later
"""A predicted distribution, beside one that was measured elsewhere."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _bindings as rv
from .._text.times import Clock
from .key import Entry, KeyedFigure
from .names import timed
from .style import MEASURED, PREDICTED, finish_axes, label_log_axis
from .time_axis import Unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_STEPS = 4000


def plot_measured(
    ttr: rv.ttr_distribution,
    measured: tuple[Any, Any, int, float | None] | None,
    clock: Clock,
    until: str,
) -> Figure:
    """`measured` has the times in slots, the share left after each, the count of trials, and any
    cut-off. The second panel shows the long trials."""
    times, left, count, limit = measured or (np.array([]), np.array([]), 1000, None)
    quantiles = [ttr.quantile(share) for share in (0.01, 0.5, 0.9, 0.99, 0.999)]
    known = [slots for slots in quantiles[: 4 if measured else 5] if math.isfinite(slots)]
    last = max([2.0, *known, *times[-1:], limit or 0]) if known or measured else 1000.0
    unit = Unit.of(clock, [last])
    slots = np.unique(np.linspace(0, last, _MOST_STEPS).astype(np.uint64))
    curves = [(slots, np.asarray(ttr.survival(slots), float), PREDICTED)]
    key: list[Entry] = [("Predicted", {"color": PREDICTED})]
    if measured:
        # Every one of the longest is kept, as each shows on a log axis.
        kept = np.unique(len(times) - np.geomspace(1, len(times) or 1, _MOST_STEPS).astype(int))
        kept = kept[kept >= 0]
        shares = np.append(1, left[kept])
        ends = np.array([0, *times[kept], limit or last])
        curves.append((ends, np.append(shares, shares[-1]), MEASURED))
        text = f"Measured: {count:,} trials" + (", some cut off" if limit else "")
        key.insert(0, (text, {"color": MEASURED}))
    drawing = KeyedFigure(2)
    body, tail = drawing.panels
    for x, y, color in curves:
        body.step(unit.scale * x, 1 - y, where="post", color=color, linewidth=1.2)
        tail.step(unit.scale * x, y, where="post", color=color, linewidth=1.2)
    body.set(ylabel=r"$P(\mathrm{TTR} \leq t)$", ylim=(0, 1.02))
    tail.set(ylabel=r"$P(\mathrm{TTR} > t)$", ylim=(0.5 / count, 1.3), yscale="log")
    label_log_axis(tail.yaxis)
    most = [*times[left <= 0.01][:1], *quantiles[3:4]]
    is_known = len(most) > bool(measured) and all(map(math.isfinite, most))
    for axes, end in ((body, max(*most, 2) if is_known else last), (tail, last)):
        axes.set(xlabel=timed("Time $t$", [until], unit.name), xlim=(0, unit.scale * end))
        axes.locator_params(axis="x", nbins=6)
        axes.grid(alpha=0.3)
        finish_axes(axes)
    drawing.add_key(key)
    return drawing.figure
