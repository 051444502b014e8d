# SPDX-License-Identifier: GPL-3.0-or-later
"""The plots of a measurement."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Callable, Sequence

from .. import _bindings as rv
from .._errors import setting_error
from .._files.discovery_logs import read_discovery
from .._files.logs import Path, check_segment, read_segments
from .._text.differences import differences
from .._text.formats import end_of
from .._text.summaries import clock_of, is_on_virtual_usrp, worth_showing
from .cdf import plot_cdf
from .key import wrapped
from .links import plot_discovery, plot_links
from .names import VIRTUAL, describe, early_end, shortened, timed
from .scales import SCALES
from .style import (
    COLUMN_INCHES,
    MEASURED,
    PREDICTED,
    check_choice,
    finish_axes,
    label_log_axis,
    new_figure,
)
from .time_axis import Unit, add_time_scale

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SEGMENTS = 100
Curves = dict[str, list[float]]
Plot = Callable[[Any, rv.summary, Curves], None]


def _timed(title: str, summary: rv.summary, unit: Unit) -> str:
    return timed(title, [end_of(summary.settings["emulator"] or {})], unit.name)


def survival(axes: Any, summary: rv.summary, curves: Curves) -> None:
    unit = Unit.of(clock_of(summary), curves["slots"])
    slots = [unit.scale * t for t in curves["slots"]]
    if curves["predicted"]:
        label = "Analytic" if summary.prediction == "formula" else "Estimated"
        axes.fill_between(
            slots,
            curves["low"],
            curves["high"],
            step="post",
            color=PREDICTED,
            alpha=0.2,
            linewidth=0,
            label="95% of runs",
        )
        axes.step(
            slots, curves["predicted"], where="post", color=PREDICTED, linewidth=1.2, label=label
        )
    axes.step(
        slots, curves["measured"], where="post", color=MEASURED, linewidth=1.2, label="Measured"
    )
    axes.set(
        xlabel=_timed("Time $t$", summary, unit),
        ylabel=r"$P(\mathrm{TTR} > t)$",
        ylim=(0.5 / max(summary.trials, 1), 1.3),
    )
    axes.set_yscale("log")
    label_log_axis(axes.yaxis)
    _time_axis(axes, slots, summary)


def _time_axis(axes: Any, slots: list[float], summary: rv.summary) -> None:
    if clock_of(summary).is_stated:
        axes.locator_params(axis="x", nbins=6)
    elif slots and slots[-1] > 100:
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
        if slots[-1] < 1e5:
            axes.xaxis.set_major_formatter("{x:,.0f}")
    else:
        axes.locator_params(axis="x", integer=True)
    axes.set_xlim(left=0)
    add_time_scale(axes, "x", [clock_of(summary)])


def running_mean(axes: Any, summary: rv.summary, curves: Curves) -> None:
    unit = Unit.of(clock_of(summary), curves["running_mean"][-1:])
    means = [unit.scale * mean for mean in curves["running_mean"]]
    axes.plot(curves["trials"], means, color=MEASURED, linewidth=1.2, label="Measured")
    if points := summary.learning_curve:
        edges = [1] + [point["first_trial"] + point["trials"] for point in points]
        means = [unit.scale * point["mean_ttr"] for point in points]
        axes.stairs(
            means, edges, baseline=None, color=PREDICTED, linewidth=1.2, label="Learning curve"
        )
    if summary.restricted_ettr is not None:
        whole = summary.ettr is not None and math.isclose(
            summary.restricted_ettr, summary.ettr, rel_tol=1e-3
        )
        axes.axhline(
            unit.scale * summary.restricted_ettr,
            color=PREDICTED,
            linewidth=1.2,
            label="ETTR" if whole else "Predicted, to the cut-off",
        )
    axes.set(xlabel="Trials", xlim=(1, max(summary.trials, 10)))
    axes.set_ylabel(_timed("Mean TTR", summary, unit))
    axes.set_xscale("log")
    label_log_axis(axes.xaxis)
    axes.set_ylim(0, 1.3 * axes.get_ylim()[1])
    add_time_scale(axes, "y", [clock_of(summary)])


def meetings(axes: Any, _summary: rv.summary, curves: Curves) -> None:
    counts = curves["meetings"]
    edges = [k - 0.5 for k in range(len(counts) + 1)]
    if len(counts) <= 64:
        axes.bar(range(len(counts)), counts, 0.7, color=MEASURED, alpha=0.75, label="Measured")
    else:
        axes.stairs(counts, edges, fill=True, color=MEASURED, alpha=0.75, label="Measured")
    if curves["expected_share"]:
        total = sum(counts)
        axes.hlines(
            [total * share for share in curves["expected_share"]],
            edges[:-1],
            edges[1:],
            color=PREDICTED,
            linewidth=1.5,
            label="Expected",
        )
    axes.set(xlabel="Channel", ylabel="Meetings")
    axes.margins(y=0.35)
    axes.set_ylim(bottom=0)
    axes.locator_params(integer=True)


def links(axes: Any, summary: rv.summary, curves: Curves) -> None:
    found = [100 * share for share in curves["links_found"]]
    unit = Unit.of(clock_of(summary), curves["slots"])
    slots = [unit.scale * t for t in curves["slots"][: len(found)]]
    is_whole = (summary.settings["emulator"] or {}).get("until") in ("all", "mutual")
    label = "Mean over trials" if is_whole else "Mean; ended trials find no more edges"
    axes.step(slots, found, where="post", color=MEASURED, linewidth=1.2, label=label)
    axes.set(xlabel=f"Time $t$ ({unit.name})", ylabel="Edges found (%)", ylim=(0, 118))
    _time_axis(axes, slots, summary)


PANELS: dict[str, tuple[str, Plot]] = {
    "survival": ("Survival", survival),
    "mean": ("Running mean", running_mean),
    "channels": ("Meetings per channel", meetings),
    "links": ("Edges found", links),
}
# The last has all the segments on one plot, and is drawn only when it is asked for.
PANEL_NAMES = (*PANELS, "cdf")


_TITLE = {"loc": "left", "fontsize": 9}


class Drawn:
    """The segments that are worth drawing, with their curves."""

    def __init__(
        self, segments: Sequence[rv._segment], labels: Sequence[str] | None = None
    ) -> None:
        self.summaries = [segment.summary for segment in segments]
        shown = worth_showing(self.summaries)
        if len(shown) > _MOST_SEGMENTS:
            raise ValueError(
                f"a page or a plot takes at most {_MOST_SEGMENTS} segments; give fewer logs, or "
                "choose one segment"
            )
        self.curves = {place: segments[place].curves() for place in shown}
        if labels is not None and (isinstance(labels, str) or len(labels) != len(shown)):
            raise setting_error(
                "labels",
                f"must be {len(shown)}, one for each segment that is drawn; on the command "
                "line they are separated by semicolons"
            )
        self._labels = labels

    def panels(self, place: int | None = None) -> list[str]:
        """Those that the segments have something for, or the one at `place`."""
        places = self.curves if place is None else [place]
        has_links = any(self.curves[k]["links_found"] for k in places)
        return [name for name in PANELS if name != "links" or has_links]

    def differences(self) -> dict[int, dict[str, str]]:
        """The settings in which each segment differs from the others."""
        found = differences([self.summaries[k] for k in self.curves], [k + 1 for k in self.curves])
        return dict(zip(self.curves, found))

    def _names(self) -> dict[int, str]:
        if self._labels:
            return dict(zip(self.curves, map(shortened, self._labels)))
        return {place: describe(own) for place, own in self.differences().items()}

    def figure(
        self, panel: str | None = None, place: int | None = None, x_scale: str | None = None
    ) -> Figure:
        """A row for each segment, or for the one at `place`, and a column for each panel."""
        names = self._names() if place is None else {}
        runs = [(names[k], self.summaries[k], self.curves[k]) for k in names]
        if panel == "cdf":
            return plot_cdf(runs, x_scale)
        if panel == "links" and panel in self.panels() and (len(runs) > 1 or x_scale):
            return plot_links(runs, x_scale)
        plots = [PANELS[name][1] for name in self.panels(place) if panel in (None, name)]
        if not plots:
            raise setting_error(
                "panel",
                "links needs the trials of a network of over two nodes, from simulate or loopback"
            )
        places = list(self.curves) if place is None else [place]
        figure = new_figure(COLUMN_INCHES * len(plots), 2.6 * len(places))
        for row, k in zip(figure.subplots(len(places), len(plots), squeeze=False), places):
            for axes, plot in zip(row, plots):
                plot(axes, self.summaries[k], self.curves[k])
                finish_axes(axes)
                mark = VIRTUAL if is_on_virtual_usrp(self.summaries[k]) and axes is row[0] else None
                axes.legend(frameon=False, fontsize=8, title=mark, title_fontsize=8)
            if place is None and len(self.summaries) > 1:
                title = f"Segment {k + 1}: {names[k]}; {self.summaries[k].trials:,} trials"
                row[0].set_title(wrapped(title + early_end(self.summaries[k], "; "), 44), **_TITLE)
            elif not self.summaries[k].complete:
                row[0].set_title(early_end(self.summaries[k], "").capitalize(), **_TITLE)
        return figure


def plot_log(
    path: Path,
    *more: Path,
    panel: str | None = None,
    segment: int | None = None,
    x_scale: str | None = None,
    labels: Sequence[str] | None = None,
) -> Figure:
    """The measured trials against their prediction, as a Matplotlib figure.

    `panel` picks one of "survival", "mean", "channels" and "links", which is then a journal's
    column wide. `segment` picks one segment, from 1; otherwise each that is not tiny gets a row.

    The panels "cdf" and "links" have all the segments on one plot, named by the settings that
    differ. The time axis is chosen to suit, unless `x_scale` is "linear" or "log". `labels`
    replace those names. The logs of nodes that discover have only the panel "links".
    """
    check_choice("panel", panel, PANEL_NAMES, is_optional=True)
    check_choice("x_scale", x_scale, SCALES, is_optional=True)
    if found := read_discovery([path, *more]):
        if panel not in (None, "links") or segment or labels:
            raise setting_error(
                "panel",
                "the logs of nodes that discover have only the panel links, and take no segment or "
                "labels",
            )
        return plot_discovery(found, x_scale)
    if x_scale and panel not in ("cdf", "links"):
        raise setting_error("x_scale", "is for the panels cdf and links")
    segments = read_segments([path, *more])
    if segment is not None:
        segments = [segments[check_segment(segment, segments)]]
    return Drawn(segments, labels).figure(panel, x_scale=x_scale)
