# SPDX-License-Identifier: GPL-3.0-or-later
"""The distributions of several runs, on one plot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Sequence

from .. import _bindings as rv
from .._errors import setting_error
from .._text.formats import end_of, figure
from .._text.summaries import clock_of, is_on_virtual_usrp
from .._text.times import Clock
from .key import Entry, KeyedFigure
from .names import SHARED_CLOCK, VIRTUAL, early_end, timed
from .style import SERIES, finish_axes, label_log_axis
from .time_axis import Unit, add_time_scale, mixed_slots, units_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DASHES = ("-", "--", "-.", ":")
_MOST_CURVES = len(SERIES) * len(_DASHES)
_CUT_OFF: dict[str, Any] = {"marker": "o", "markerfacecolor": "white", "linestyle": ""}

Run = tuple[str, rv.summary, dict[str, list[float]]]  # with its name and its curves


def curve_style(place: int, count: int) -> dict[str, Any]:
    if count > _MOST_CURVES:
        raise setting_error(
            "panel",
            f"one plot can tell {_MOST_CURVES} runs apart, and there are {count}; plot fewer at "
            "once",
        )
    return {"color": SERIES[place % len(SERIES)], "linestyle": _DASHES[place % len(_DASHES)]}


def time_span(runs: Sequence[Run]) -> tuple[list[Unit], float]:
    """Each run's unit, and the end of the axis in that."""
    ends = [curves["slots"][-1:] for _, _, curves in runs]
    units = units_of([clock_of(summary) for _, summary, _ in runs], ends)
    return units, max(unit.scale * max([2.0, *end]) for unit, end in zip(units, ends))


def finish_curves(
    drawing: KeyedFigure,
    key: list[Entry],
    span: tuple[float, float],
    is_log: bool,
    clocks: Sequence[Clock],
) -> Figure:
    """With a time axis over `span`, which is from 0 unless it is logarithmic."""
    (axes,) = drawing.panels
    axes.set(xscale="log" if is_log else "linear", xlim=(span[0] if is_log else 0, span[1]))
    if is_log:
        label_log_axis(axes.xaxis)
    else:
        axes.locator_params(axis="x", integer=True, nbins=6)
    axes.grid(alpha=0.3)
    finish_axes(axes)
    add_time_scale(axes, "x", clocks)
    drawing.add_key(key + mixed_slots(clocks))
    return drawing.figure


def plot_cdf(runs: Sequence[Run], x_scale: str | None) -> Figure:
    """Shares are of all the trials. So a curve with censored trials stays below 1, and it stops at
    the cut-off, past which nothing is known."""
    drawing = KeyedFigure(1)
    (axes,) = drawing.panels
    units, last = time_span(runs)
    slot = min(unit.scale for unit in units)
    quickest = min(unit.scale * (run[1].q90 or 0) or last for unit, run in zip(units, runs))
    is_log = x_scale == "log" if x_scale else last > max(100 * slot, 12 * quickest)
    key: list[Entry] = []
    for k, (name, summary, curves) in enumerate(runs):
        # A log axis has no slot 0.
        slots = [units[k].scale * t for t in curves["slots"][is_log:]]
        met = [1 - share for share in curves["measured"][is_log:]]
        style = curve_style(k, len(runs))
        name += f" ({SHARED_CLOCK})" if summary.settings.get("no_period") else ""
        name += early_end(summary, "; ")
        if not summary.trials:
            name += "; no trials"
        elif summary.censored:
            share = 100 * summary.censored / summary.trials
            name += f"; {figure(share, 3)}% censored"
            axes.plot(slots[-1], met[-1], **{**style, **_CUT_OFF}, markersize=4, clip_on=False)
        else:
            slots, met = [*slots, last], [*met, 1.0]
        axes.step(slots, met, where="post", linewidth=1.2, **style)
        key.append((name, style))
    if any(summary.censored for _, summary, _ in runs):
        key.append(("Cut-off", {"color": "0.3", **_CUT_OFF}))
    if all(is_on_virtual_usrp(summary) for _, summary, _ in runs):  # or their names say so
        key.append((VIRTUAL, {"linestyle": ""}))
    ends = [end_of(summary.settings["emulator"] or {}) for _, summary, _ in runs]
    axes.set_xlabel(timed("Time $t$", ends, units[0].name))
    axes.set(ylabel=r"$P(\mathrm{TTR} \leq t)$", ylim=(0, 1.02))
    return finish_curves(drawing, key, (slot, last), is_log, [clock_of(run[1]) for run in runs])
