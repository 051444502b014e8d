# SPDX-License-Identifier: GPL-3.0-or-later
"""The three plots of a measurement."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Callable

from .. import _bindings as rv
from .figures import new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MEASURED, _PREDICTED = "#0b5fa5", "#c8501e"
Curves = dict[str, list[float]]
Plot = Callable[[Any, rv.summary, Curves], None]


def survival(axes: Any, summary: rv.summary, curves: Curves) -> None:
    slots = curves["slots"]
    if curves["predicted"]:
        label = "Analytic" if summary.prediction == "formula" else "Simulated"
        axes.fill_between(
            slots,
            curves["low"],
            curves["high"],
            step="post",
            color=_PREDICTED,
            alpha=0.2,
            linewidth=0,
            label="95% band",
        )
        axes.step(
            slots, curves["predicted"], where="post", color=_PREDICTED, linewidth=1.2, label=label
        )
    axes.step(
        slots, curves["measured"], where="post", color=_MEASURED, linewidth=1.2, label="Measured"
    )
    axes.set(xlabel="Slots, t", ylabel="P(TTR > t)", ylim=(0.5 / max(summary.trials, 1), 1.3))
    axes.set_yscale("log")
    if slots and slots[-1] > 100:
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
    axes.set_xlim(left=0)


def running_mean(axes: Any, summary: rv.summary, curves: Curves) -> None:
    axes.plot(
        curves["trials"], curves["running_mean"], color=_MEASURED, linewidth=1.2, label="Measured"
    )
    if summary.restricted_ettr is not None:
        whole = summary.ettr is not None and math.isclose(
            summary.restricted_ettr, summary.ettr, rel_tol=1e-3
        )
        axes.axhline(
            summary.restricted_ettr,
            color=_PREDICTED,
            linewidth=1.2,
            label="ETTR" if whole else "Predicted, to the cut-off",
        )
    axes.set(xlabel="Trials", ylabel="Mean TTR (slots)", xlim=(1, max(summary.trials, 2)))
    axes.set_xscale("log")
    axes.set_ylim(bottom=0)


def meetings(axes: Any, _summary: rv.summary, curves: Curves) -> None:
    counts = curves["meetings"]
    edges = [k - 0.5 for k in range(len(counts) + 1)]
    if len(counts) <= 64:
        axes.bar(range(len(counts)), counts, 0.7, color=_MEASURED, alpha=0.75, label="Measured")
    else:
        axes.stairs(counts, edges, fill=True, color=_MEASURED, alpha=0.75, label="Measured")
    if curves["expected_share"]:
        total = sum(counts)
        axes.hlines(
            [total * share for share in curves["expected_share"]],
            edges[:-1],
            edges[1:],
            color=_PREDICTED,
            linewidth=1.5,
            label="Expected",
        )
    axes.set(xlabel="Channel", ylabel="Meetings")
    axes.margins(y=0.25)
    axes.set_ylim(bottom=0)
    axes.locator_params(axis="x", integer=True)


PLOTS: dict[str, Plot] = {
    "Survival": survival,
    "Running mean": running_mean,
    "Meetings per channel": meetings,
}


def draw(segments: list[tuple[rv.summary, Curves]], plots: list[Plot]) -> Figure:
    """A row for each segment, and a journal's column width for each plot."""
    figure = new_figure(3.5 * len(plots), 2.8 * len(segments))
    grid = figure.subplots(len(segments), len(plots), squeeze=False)
    for number, (row, (summary, curves)) in enumerate(zip(grid, segments), 1):
        for axes, plot in zip(row, plots):
            plot(axes, summary, curves)
            axes.spines[["top", "right"]].set_visible(False)
            axes.legend(frameon=False, fontsize=8)
        if len(segments) > 1:
            row[0].set_title(f"Segment {number}", loc="left", fontsize=10)
    return figure
