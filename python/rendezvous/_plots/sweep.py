# SPDX-License-Identifier: GPL-3.0-or-later
"""The comparison plot of a sweep."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from .._files.sweep_grid import Axis, grid
from .._files.sweep_table import SweepTable
from .style import COLUMN_INCHES, SERIES, finish_axes, label_log_axis, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 9
_MOST_LABELS = 24
_MOST_TICKS = 8
_MARKERS = "osD^v<>p"
# For each setting, its symbol in a key and its name on an axis.
_NAMES = {
    "channels": ("$N$", "Channels $N$"),
    "rho": (r"$\rho$", r"Probability of the good state $\rho$"),
    "omega": (r"$\omega$", r"Correlation between slots $\omega$"),
    "r": ("$r$", "Meeting probabilities $r$"),
    "p": ("$p$", "Hop probabilities $p$"),
    "p11": ("$p_{11}$", "Probability of staying good $p_{11}$"),
    "p00": ("$p_{00}$", "Probability of staying bad $p_{00}$"),
    "epsilon": (r"$\epsilon$", r"$\epsilon$"),
    "snr": ("SNR (dB)", "SNR (dB)"),
    "cfo": ("carrier offset (Hz)", "Carrier offset (Hz)"),
    "slot_offset": ("slot offset", "Slot offset (slots)"),
    "clock_ppm": ("clock error (ppm)", "Clock error (ppm)"),
}
_KEY: dict[str, dict[str, Any]] = {
    "Analytic ETTR": {"linestyle": "-"},
    "Estimated ETTR": {"linestyle": "-."},
    "No formula; joins the means": {"linestyle": ":"},
    "Measured mean, 95% interval": {"linestyle": "", "marker": "o"},
    "The same, censored: a lower bound": {
        "linestyle": "",
        "marker": "o",
        "markerfacecolor": "white",
    },
}
_FORMULA, _SIMULATED, _JOINED, _MEASURED, _CENSORED = _KEY

Points = list[tuple[int, dict[str, Any]]]


def _names(axis: Axis) -> tuple[str, str]:
    words = axis.name.replace("_", " ")
    return _NAMES.get(axis.name, (words, words.capitalize()))


def _describe(axis: Axis, k: int) -> str:
    text = literal(axis.labels[k])
    if axis.name == "policy":
        return text
    return f"{_names(axis)[0]} = " + (f"({text.replace(',', ', ')})" if "," in text else text)


def _draw_series(panel: Any, across: Axis, points: Points, color: str, marker: str) -> set[str]:
    """Returns the entries of the key that it used."""

    def column(name: str) -> list[float]:
        cells = (row.get(name) for _, row in points)
        return [math.nan if cell is None or math.isinf(cell) else cell for cell in cells]

    x = [k if across.scale == "list" else float(across.labels[k]) for k, _ in points]
    means, rows = column("mean_ttr"), [row for _, row in points]
    if all(row.get("ettr") is None for row in rows):
        line, y = _JOINED, means
    else:
        is_simulated = any(row.get("ettr") and row["prediction"] == "simulation" for row in rows)
        line, y = _SIMULATED if is_simulated else _FORMULA, column("ettr")
    used = set() if all(map(math.isnan, y)) else {line}
    style: dict[str, Any] = {"color": color, "markersize": 4, "linewidth": 1.2}
    is_measured = not all(map(math.isnan, means))
    panel.plot(x, y, **style, **_KEY[line], marker="" if is_measured or len(x) > 20 else marker)
    if not all(map(math.isnan, column("ci95_low"))):
        panel.vlines(x, column("ci95_low"), column("ci95_high"), color=color, linewidth=1)
    for kind, censored in ((_MEASURED, False), (_CENSORED, True)):
        shown = [
            m if bool(row.get("censored")) == censored else math.nan for m, row in zip(means, rows)
        ]
        if not all(map(math.isnan, shown)):
            panel.plot(x, shown, **{**style, **_KEY[kind], "marker": marker})
            used.add(kind)
    return used


def _label_axes(panel: Any, across: Axis) -> None:
    panel.set(xlabel=_names(across)[1], ylabel="Mean TTR (slots)")
    if panel.dataLim.y1 > 0:
        panel.set_yscale("log")
        label_log_axis(panel.yaxis)
    else:
        panel.text(0.5, 0.5, "No finite ETTR", ha="center", transform=panel.transAxes)
    if across.scale == "list":
        ticks = range(0, len(across.labels), math.ceil(len(across.labels) / _MOST_TICKS))
        labels = [literal(across.labels[k][:16]) for k in ticks]
        is_crowded = len(labels) * max(map(len, labels)) > 42
        slant: dict[str, Any] = {"rotation": 40, "ha": "right"} if is_crowded else {}
        panel.set_xticks(ticks, labels, **slant)
    elif across.scale == "log":
        panel.set_xscale("log")
        label_log_axis(panel.xaxis)
    panel.grid(alpha=0.3)
    finish_axes(panel)


def _arrange(table: SweepTable) -> tuple[Axis, dict[str, dict[str, Points]]]:
    """The longest axis other than the policy runs across. The policy, or else the last of the
    others, makes the lines, and the rest make panels while there are few enough."""
    axes, order = table.axes, range(len(table.axes))
    across = max(order, key=lambda k: (axes[k].name != "policy", len(axes[k].values)))
    others = sorted((k for k in order if k != across), key=lambda k: axes[k].name == "policy")
    fit = math.prod(len(axes[k].values) for k in others[:-1]) <= _MOST_PANELS
    split = others[:-1] if fit else []
    panels: dict[str, dict[str, Points]] = defaultdict(lambda: defaultdict(list))
    for place, row in zip(grid(axes), table.rows):
        heading, label = (
            ", ".join(_describe(axes[k], place[k]) for k in others if (k in split) == in_heading)
            for in_heading in (True, False)
        )
        panels[heading][label].append((place[across], row))
    return axes[across], panels


def plot_sweep(table: SweepTable, *, panel: int | None = None) -> Figure:
    """What run_sweep() returned, as a Matplotlib figure with panels a journal's column wide.

    `panel` picks one of several, from 1.
    """
    from matplotlib.lines import Line2D

    if not isinstance(table, SweepTable):
        raise TypeError("table: must be what run_sweep() returned")
    across, arranged = _arrange(table)
    panels = list(arranged.items())
    if panel is not None:
        if not 1 <= panel <= len(panels):
            raise ValueError(f"panel: must be from 1 to {len(panels)}, not {panel}")
        panels = [panels[panel - 1]]
    columns = min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    figure = new_figure(COLUMN_INCHES * columns, 1)
    layout = figure.add_gridspec(rows + 1, columns)
    used: set[str] = set()
    styles = {
        label: {"color": SERIES[k % len(SERIES)], "marker": _MARKERS[k % len(_MARKERS)]}
        for k, label in enumerate(panels[0][1])
    }
    for number, (heading, series) in enumerate(panels):
        axes = figure.add_subplot(layout[divmod(number, columns)], title=heading)
        for label, points in series.items():
            used |= _draw_series(axes, across, points, **styles[label])
        _label_axes(axes, across)
        if endless := [
            label or "some points"
            for label, points in series.items()
            if any(row.get("ettr") == math.inf for _, row in points)
        ]:
            names = ", ".join(endless[:3] + ["..."] * (len(endless) > 3))
            axes.text(
                0.02,
                1,
                f"Infinite, not drawn: {names}",
                va="top",
                fontsize=7,
                transform=axes.transAxes,
            )

    named = styles if 1 < len(styles) <= _MOST_LABELS else {}
    marks = {name: {"color": "0.3", **style} for name, style in _KEY.items() if name in used}
    key = [
        Line2D([], [], label=name, markersize=4, linewidth=1.2, **style)
        for name, style in (*named.items(), *marks.items())
    ]
    across_key = 2 if columns == 1 else 4
    key_inches = 0.05 + 0.16 * math.ceil(len(key) / across_key)
    layout.set_height_ratios([2.1] * rows + [key_inches])
    figure.set_figheight(2.7 * rows + key_inches)
    below = figure.add_subplot(layout[rows, :])
    below.set_axis_off()
    if key:
        legend = below.legend(
            handles=key,
            loc="center right" if columns == 1 else "center",
            ncol=across_key,
            frameon=False,
            fontsize=7,
            borderaxespad=0,
            columnspacing=1,
        )
        legend.set_in_layout(False)
    return figure
