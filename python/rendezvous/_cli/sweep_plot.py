# SPDX-License-Identifier: GPL-3.0-or-later
"""The comparison plot of a sweep."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from .figures import literal, new_figure
from .sweep_grid import Axis

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 9
_MOST_LABELS = 16
_MARKERS = "osD^v<>p"


def _draw_series(
    panel: Any, across: Axis, points: list[tuple[int, dict[str, Any]]], style: dict[str, Any]
) -> None:
    def column(name: str) -> list[float]:
        cells = (row.get(name) for _, row in points)
        return [math.nan if cell is None or math.isinf(cell) else cell for cell in cells]

    x = [k if across.scale == "list" else float(across.labels[k]) for k, _ in points]
    means = column("mean_ttr")
    # The exact value is the line where there is one, and the measurement otherwise.
    line = [mean if math.isnan(ettr) else ettr for ettr, mean in zip(column("ettr"), means)]
    is_exact = not any(map(math.isnan, column("ettr")))
    measured = not all(map(math.isnan, means))
    panel.plot(x, line, "-" if is_exact else "--", markevery=[] if measured else None, **style)
    if measured:
        panel.plot(x, means, style["marker"], color=style["color"], markersize=style["markersize"])
        panel.vlines(x, column("ci95_low"), column("ci95_high"), color=style["color"], linewidth=1)


def draw_sweep(
    axes: list[Axis], places: list[tuple[int, ...]], rows: list[dict[str, Any]]
) -> Figure:
    """The longest axis other than the policy runs across. The policy, or else the last of the
    others, makes the lines, and the rest make panels while there are few enough."""
    order = range(len(axes))
    across = max(order, key=lambda k: (axes[k].name != "policy", len(axes[k].values)))
    others = sorted((k for k in order if k != across), key=lambda k: axes[k].name == "policy")
    split = (
        others[:-1] if math.prod(len(axes[k].values) for k in others[:-1]) <= _MOST_PANELS else []
    )

    def title(place: tuple[int, ...], which: list[int]) -> str:
        return literal(
            ", ".join(
                f"{axes[k].name.replace('_', '-')} " * (axes[k].name != "policy")
                + axes[k].labels[place[k]]
                for k in which
            )
        )

    panels: dict[str, dict[str, list[tuple[int, dict[str, Any]]]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for place, row in zip(places, rows):
        panels[title(place, split)][title(place, [k for k in others if k not in split])].append(
            (place[across], row)
        )

    columns = min(len(panels), 3)
    lines = math.ceil(len(panels) / columns)
    figure = new_figure(2 + 4.2 * columns, 3.8 * lines)
    for number, (heading, series) in enumerate(panels.items(), 1):
        panel = figure.add_subplot(lines, columns, number)
        for k, (label, points) in enumerate(series.items()):
            style = {
                "label": label,
                "color": f"C{k % 10}",
                "marker": _MARKERS[k % 8],
                "markersize": 4,
            }
            _draw_series(panel, axes[across], points, style)
        panel.set(
            title=heading,
            xlabel=axes[across].name.replace("_", "-"),
            ylabel="Mean TTR (slots)",
            yscale="log",
        )
        if axes[across].scale == "list":
            ticks = range(0, len(axes[across].labels), 1 + len(axes[across].labels) // _MOST_LABELS)
            panel.set_xticks(
                ticks,
                [literal(axes[across].labels[k][:16]) for k in ticks],
                rotation=45,
                ha="right",
            )
        else:
            panel.set_xscale(axes[across].scale)
        panel.grid(alpha=0.3, which="both")
    if 1 < len(series) <= _MOST_LABELS:
        figure.axes[columns - 1].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure
