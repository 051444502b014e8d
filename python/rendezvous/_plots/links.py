# SPDX-License-Identifier: GPL-3.0-or-later
"""The share of a network's links that have met, against time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Sequence

import numpy as np

from .._files.discovery_logs import Discovery
from .._text.formats import describe_end, end_of
from .._text.summaries import clock_of, level_of
from .._text.times import Clock
from .cdf import Run, curve_style, finish_curves, time_span
from .key import Entry, KeyedFigure
from .names import early_end
from .style import MEASURED, PREDICTED

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTE: dict[str, Any] = {"linestyle": ""}
_SHARES = {"ylabel": "Edges found (%)", "ylim": (-2, 102)}


def plot_links(runs: Sequence[Run], x_scale: str | None) -> Figure:
    drawing = KeyedFigure(1)
    (axes,) = drawing.panels
    units, last = time_span(runs)
    slot = min(unit.scale for unit in units)
    is_log = x_scale == "log" if x_scale else last > 100 * slot
    key: list[Entry] = []
    early = []
    for k, (name, summary, curves) in enumerate(runs):
        style, found = curve_style(k, len(runs)), 100 * np.array(curves["links_found"])
        slots = units[k].scale * np.array(curves["slots"][: len(found)])
        axes.step(slots[is_log:], found[is_log:], where="post", linewidth=1.2, **style)
        name += early_end(summary, "; ") + ("" if len(found) else "; has no times for edges")
        key.append((name, style))
        if len(found) and (end := end_of(summary.settings["emulator"])) not in ("all", "mutual"):
            early.append(end)
    for end in dict.fromkeys(early):
        key.append((f"Note: a trial stops once {describe_end(end)}", _NOTE))
    axes.set(xlabel=f"Time $t$ ({units[0].name})", **_SHARES)
    return finish_curves(drawing, key, (slot, last), is_log, [clock_of(run[1]) for run in runs])


def plot_discovery(found: Discovery, x_scale: str | None) -> Figure:
    """One run of nodes that discover, with the mean and the spread of the predicted runs."""
    if not found.links:
        raise ValueError("a plot of the edges found needs the logs of at least two nodes")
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
    axes.set(xlabel="Slots since both nodes of an edge had started", **_SHARES)
    clocks = [Clock(found.logged.slot_seconds)]
    return finish_curves(drawing, key, (1, max(last, 2)), is_log, clocks)
