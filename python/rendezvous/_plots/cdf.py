# SPDX-License-Identifier: GPL-3.0-or-later
"""The distributions of several runs, on one plot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Sequence

from .. import _bindings as rv
from .._errors import setting_error
from .._text.formats import end_of, figure
from .key import Entry, KeyedFigure
from .names import SHARED_CLOCK, early_end, timed
from .style import SERIES, finish_axes, label_log_axis

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DASHES = ("-", "--", "-.", ":")
_MOST_CURVES = len(SERIES) * len(_DASHES)
_CUT_OFF: dict[str, Any] = {"marker": "o", "markerfacecolor": "white", "linestyle": ""}


def curve_style(place: int, count: int) -> dict[str, Any]:
    if count > _MOST_CURVES:
        raise setting_error(
            "panel", f"one plot can tell {_MOST_CURVES} runs apart, and there are {count}"
        )
    return {"color": SERIES[place % len(SERIES)], "linestyle": _DASHES[place % len(_DASHES)]}


def finish_curves(drawing: KeyedFigure, key: list[Entry], last: float, is_log: bool) -> Figure:
    """With a time axis up to the slot `last`."""
    (axes,) = drawing.panels
    axes.set(xscale="log" if is_log else "linear", xlim=(int(is_log), last))
    if is_log:
        label_log_axis(axes.xaxis)
    else:
        axes.locator_params(axis="x", integer=True, nbins=6)
    axes.grid(alpha=0.3)
    finish_axes(axes)
    drawing.add_key(key)
    return drawing.figure


def plot_cdf(
    runs: Sequence[tuple[str, rv.summary, dict[str, list[float]]]], x_scale: str | None
) -> Figure:
    """Each run has its name, its summary and its curves.

    Shares are of all the trials. So a curve with censored trials stays below 1, and it stops at the
    cut-off, past which nothing is known.
    """
    drawing = KeyedFigure(1)
    (axes,) = drawing.panels
    last = max([2.0] + [slots for _, _, curves in runs for slots in curves["slots"][-1:]])
    quickest = min(summary.q90 or last for _, summary, _ in runs)
    is_log = x_scale == "log" if x_scale else last > max(100, 12 * quickest)
    key: list[Entry] = []
    for k, (name, summary, curves) in enumerate(runs):
        # A log axis has no slot 0.
        slots = curves["slots"][is_log:]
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
    ends = [end_of(summary.settings["emulator"] or {}) for _, summary, _ in runs]
    axes.set(xlabel=timed("Time $t$", ends), ylabel=r"$P(\mathrm{TTR} \leq t)$", ylim=(0, 1.02))
    return finish_curves(drawing, key, last, is_log)
