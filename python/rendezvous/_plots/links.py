# SPDX-License-Identifier: GPL-3.0-or-later
"""The share of a network's links that have met, against time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Sequence

import numpy as np

from .. import _bindings as rv
from .._files.discovery_logs import Discovery
from .._text.formats import describe_end, end_of
from .._text.summaries import level_of
from .cdf import curve_style, finish_curves
from .key import Entry, KeyedFigure
from .names import early_end
from .style import MEASURED, PREDICTED

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTE: dict[str, Any] = {"linestyle": ""}


def _finish(drawing: KeyedFigure, key: list[Entry], last: float, is_log: bool) -> Figure:
    drawing.panels[0].set(ylabel="Links found (%)", ylim=(-2, 102))
    return finish_curves(drawing, key, max(last, 2), is_log)


def plot_links(
    runs: Sequence[tuple[str, rv.summary, dict[str, list[float]]]], x_scale: str | None
) -> Figure:
    """Each run has its name, its summary and its curves, as for plot_cdf()."""
    drawing = KeyedFigure(1)
    (axes,) = drawing.panels
    last = max([2.0] + [slots for _, _, curves in runs for slots in curves["slots"][-1:]])
    is_log = x_scale == "log" if x_scale else last > 100
    key: list[Entry] = []
    early = []
    for k, (name, summary, curves) in enumerate(runs):
        style, found = curve_style(k, len(runs)), 100 * np.array(curves["links_found"])
        slots = curves["slots"][: len(found)]
        axes.step(slots[is_log:], found[is_log:], where="post", linewidth=1.2, **style)
        name += early_end(summary, "; ") + ("" if len(found) else "; has no links' times")
        key.append((name, style))
        if len(found) and (end := end_of(summary.settings["emulator"])) not in ("all", "mutual"):
            early.append(end)
    for end in dict.fromkeys(early):
        key.append((f"Note: a trial stops once {describe_end(end)}", _NOTE))
    axes.set_xlabel("Time $t$ (slots)")
    return _finish(drawing, key, last, is_log)


def plot_discovery(found: Discovery, x_scale: str | None) -> Figure:
    """One run of nodes that discover, with the mean and the spread of the predicted runs."""
    if not found.links:
        raise ValueError("a plot of the links found needs the logs of at least two nodes")
    drawing = KeyedFigure(1)
    (axes,) = drawing.panels
    times, count = found.first_meetings(), len(found.links)
    known_until = max([found.listened(), *times])
    last = max([found.logged.simulated_slots, *times, 0 if len(times) == count else known_until])
    end = last if len(times) == count else known_until
    is_log = x_scale == "log" if x_scale else last > 20 * max(times, default=last)
    key: list[Entry] = []
    if found.logged.simulated:
        runs = np.array(found.logged.simulated, float)
        runs = np.sort(np.where(runs > 0, runs, np.inf))
        slots = np.unique(np.geomspace(1, found.logged.simulated_slots, 600).round())
        slots = slots if is_log else np.append(0, slots)
        shares = np.array([100 / count * np.searchsorted(run, slots, "right") for run in runs])
        low, high = np.quantile(shares, [0.025, 0.975], axis=0)
        axes.fill_between(slots, low, high, step="post", color=PREDICTED, alpha=0.2, linewidth=0)
        axes.step(slots, shares.mean(axis=0), where="post", color=PREDICTED, linewidth=1.2)
        key.append(("Predicted mean", {"color": PREDICTED}))
        key.append(("95% of runs", {"color": PREDICTED, "alpha": 0.2, "linewidth": 6}))
    steps = 100 / count * np.array([*range(len(times) + 1), len(times)])
    axes.step([int(is_log), *times, end], steps, where="post", color=MEASURED, linewidth=1.2)
    level = level_of(next(iter(found.settings.values())))
    key.insert(0, (f"Measured: {len(found.settings):,} nodes, {level}", {"color": MEASURED}))
    axes.set_xlabel("Slots since both nodes of a link had started")
    return _finish(drawing, key, last, is_log)
