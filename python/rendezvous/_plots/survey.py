# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's figure: power and occupancy over time, and where the threshold lies."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._text.survey import channel_labels
from .style import COLUMN_INCHES, MEASURED, PREDICTED, finish_axes, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

IMAGE_COLUMNS = 600


def _time_axis(data: dict[str, Any]) -> tuple[float, str]:
    """The length of a step on it, and its label."""
    if not data["step_seconds"]:
        return 1.0, "Sweep"
    total = data["step_seconds"] * data["steps"]
    unit, name = (3600, "h") if total >= 7200 else (1, "s") if total >= 1 else (1e-3, "ms")
    return data["step_seconds"] / unit, f"Time ({name})"


def _draw_map(axes: Any, data: dict[str, Any], values: Any, label: str, **style: Any) -> Any:
    from matplotlib import colormaps

    step, _ = _time_axis(data)
    image = axes.imshow(
        values,
        aspect="auto",
        origin="lower",
        interpolation="nearest",
        extent=(0, step * data["steps"], -0.5, len(values) - 0.5),
        cmap=colormaps[style.pop("cmap")].with_extremes(bad="0.8"),
        **style,
    )
    title, labels = channel_labels(data)
    ticks = range(0, len(values), 1 + (len(values) - 1) // 10)
    axes.set_yticks(ticks, [literal(labels[k]) or str(k) for k in ticks])
    axes.set_ylabel("Channel (MHz)" if title == "MHz" else "Channel")
    bar = axes.figure.colorbar(image, ax=axes, pad=0.01)
    bar.set_label(label, fontsize=9)
    bar.ax.tick_params(labelsize=8)
    return bar


def draw_survey(data: dict[str, Any], overview: Any, levels: Any, counts: Any) -> Figure:
    """`overview` is the mean power and the busy share, by channel and time."""
    figure = new_figure(2 * COLUMN_INCHES, 6)
    power, busy, spread = figure.subplots(3, 1, gridspec_kw={"height_ratios": (3, 3, 2)})
    threshold, floor, unit = data["threshold_db"], data["noise_floor_db"], data["unit"]
    limits = {"vmin": min(floor, threshold) - 3, "vmax": max(levels[-1], threshold + 3)}
    bar = _draw_map(power, data, overview[0], f"Mean level ({unit})", cmap="viridis", **limits)
    bar.ax.axhline(threshold, color=PREDICTED, linewidth=2)
    _draw_map(busy, data, overview[1], "Share over the threshold", cmap="Blues", vmin=0, vmax=1)
    step, time_label = _time_axis(data)
    if data["fitted_steps"] < data["steps"]:
        for axes in (power, busy):
            axes.axvline(step * data["fitted_steps"], color=PREDICTED, linestyle=":")
        time_label += "; the part right of the dotted line was held back"
    if np.isnan(overview[0]).any():
        time_label += "; grey is missing"
    if any(" turns, " in text for text in data["warnings"]):
        time_label += "\nThe channels were watched in turns, so the rows are not of the same time"
    busy.set_xlabel(time_label)

    spread.vlines(levels, 0, counts, color=MEASURED)
    spread.axvline(floor, color="0.3", linestyle="--", label=f"noise floor, {floor:g} {unit}")
    spread.axvline(threshold, color=PREDICTED, label=f"threshold, {threshold:g} {unit}")
    if other := data["other_reading"]:
        level = other["threshold_db"]
        spread.axvline(level, color=PREDICTED, linestyle=":", label=f"or {level:g} {unit}")
    spread.set(xlabel=f"Level ({unit})", ylabel="Readings", yscale="log", ylim=(0.5, None))
    spread.legend(fontsize=8, frameon=False, ncol=3, loc="lower center", bbox_to_anchor=(0.5, 1))
    for axes in (power, busy, spread):
        finish_axes(axes)
    return figure
