# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses the scales of a sweep's plot, and sets them up."""

from __future__ import annotations

import math
from typing import Any, Sequence

import numpy as np

from .._errors import setting_error
from .style import label_log_axis

SCALES = ("linear", "log")
X_SCALES = (*SCALES, "near-one", "even")
_CHANCES = ("omega", "rho", "p11", "p00")
_IN_DECIBELS = ("rx_gain", "tx_gain", "snr", "mean_snr_db")
_MOST_NAMED_TICKS = 24


def check_x_scale(scale: str | None, name: str, numbers: Sequence[float] | None) -> None:
    """`numbers` are the values of the setting that runs across, or None if it has others."""
    if scale in (None, "even"):
        return
    if numbers is None:
        raise setting_error(
            "x_scale",
            f"{scale} needs numbers, but the x axis is {name}, whose values are not all numbers",
        )
    if scale == "log" and min(numbers) <= 0:
        raise setting_error("x_scale", f"log needs values above 0, and {name} has {min(numbers):g}")
    if scale == "near-one" and max(numbers) > 1:
        raise setting_error(
            "x_scale", f"near-one needs values up to 1, and {name} has {max(numbers):g}"
        )


def _is_even(ascending: Any) -> bool:
    return bool(np.allclose(np.diff(ascending), ascending[1] - ascending[0], 1e-3, 0))


def _own_scale(name: str, x: Any) -> str:
    """What suits these values, which are ascending, whatever is drawn against them."""
    if len(x) < 3 or _is_even(x) or name in _IN_DECIBELS:
        return "linear"
    gaps = 1 - x[(x >= 0.9) & (x < 1)]
    if name.removeprefix("peer_") in _CHANCES and len(gaps) > 1 and gaps[0] > 4.9 * gaps[-1]:
        return "near-one"
    is_bunched = x[-1] >= 8 * x[0] and np.median(x) - x[0] <= (x[-1] - x[0]) / 5
    return "log" if x[0] > 0 and (is_bunched or _is_even(np.log(x))) else "linear"


def choose_scales(
    name: str,
    numbers: Sequence[float] | None,
    heights: Sequence[float],
    x_scale: str | None,
    y_scale: str | None,
) -> tuple[str, str]:
    """Fills in those that are None. Against a count, such as of channels, the two are alike, so
    that a time in proportion to it is a straight line."""
    x = np.unique(np.array(numbers or [0], float))
    is_count = x[0] > 0 and not np.any(x % 1) and name not in _IN_DECIBELS
    span = x[-1] / x[0] if is_count else 1
    is_tall = bool(heights) and max(heights) > max(20, 4 * span) * min(heights)
    if x_scale in SCALES and span >= 2:
        return x_scale, y_scale or x_scale
    if not x_scale:
        x_scale = "even" if numbers is None else _own_scale(name, x)
        if span >= 2 and y_scale:
            x_scale = y_scale
        elif span >= 2 and is_tall:
            x_scale = "log"
    return x_scale, y_scale or ("log" if is_tall or x_scale == "log" else "linear")


def _set_near_one(panel: Any, x: Any) -> None:
    """The logarithm of 1 - x. That has no place for 1, so past the last value below 1 it is linear,
    and the axis is marked as broken."""
    least = 1 - max(x[x < 1], default=0.0)
    knee = -math.log10(least)
    tail = max(0.25 * (knee + math.log10(max(1 - x[0], least))), 0.5)

    def forward(value: Any) -> Any:
        gap = 1 - np.asarray(value, float)
        beyond = knee + tail * (1 - gap / least)
        return np.where(gap > least, -np.log10(np.maximum(gap, least)), beyond)

    def inverse(place: Any) -> Any:
        before = 10 ** -np.clip(place, -300, knee)
        return 1 - np.where(place < knee, before, least * (1 - (place - knee) / tail))

    panel.set_xscale("function", functions=(forward, inverse))
    ends = forward(x[[0, -1]])
    room = max(ends[1] - ends[0], 0.1)
    panel.set_xlim(inverse(ends + np.array([-0.05, 0.05]) * room))
    nines = [
        1 - 10.0**-k for k in range(16) if x[0] - 1e-12 <= 1 - 10.0**-k <= 1 - least + 1e-12
    ]
    ticks: list[float] = []
    for tick in [*x[x == 1], *nines, *x]:
        widths = [len(f"{tick:.12g}{other:.12g}") + 3 for other in ticks]
        if all(abs(forward(tick) - forward(t)) > 0.013 * w * room for t, w in zip(ticks, widths)):
            ticks.append(tick)
    panel.set_xticks(sorted(ticks), [f"{tick:.12g}" for tick in sorted(ticks)])
    if x[-1] == 1 and len(x) > 1:
        mark = {"ha": "center", "va": "center", "fontsize": 8, "style": "italic"}
        panel.text(1 - least / 2, 0, "//", transform=panel.get_xaxis_transform(), **mark)


def set_x_scale(panel: Any, scale: str, numbers: Sequence[float], labels: Sequence[str]) -> None:
    """`labels` are for the scale "even", whose numbers count from 0."""
    x = np.unique(np.array(numbers, float))
    if scale == "near-one":
        _set_near_one(panel, x)
        return
    place = np.log(x) if scale == "log" else x
    margin = 0.5 if scale == "even" else 0.05 * (np.ptp(place) or abs(place[0]) or 1)
    limits = np.array([place[0] - margin, place[-1] + margin])
    if scale == "log":
        panel.set(xscale="log", xlim=np.exp(limits))
        label_log_axis(panel.xaxis)
        texts = [f"{value:,.6g}" for value in x]
        if len(x) > 2 and min(np.diff(place)) > 0.03 * max(map(len, texts)) * np.ptp(place):
            panel.set_xticks(x, texts)
            panel.set_xticks([], minor=True)
        return
    panel.set_xlim(limits)
    if scale == "linear":
        panel.locator_params(axis="x", nbins=7, integer=not np.any(x % 1), steps=[1, 2, 5, 10])
        return
    ticks = range(0, len(labels), math.ceil(len(labels) / _MOST_NAMED_TICKS))
    texts = [labels[k] for k in ticks]
    slant: dict[str, Any] = {}
    if len(texts) * (max(map(len, texts)) + 1) > 42:
        slant = {"rotation": 40 if len(texts) <= 10 else 90, "ha": "right", "va": "center"}
        slant["rotation_mode"] = "anchor"
    panel.set_xticks(ticks, texts, **slant)


def set_y_scale(panel: Any, scale: str, headroom: float) -> None:
    """`headroom` is the share of the panel, at its top, to keep clear."""
    panel.set_yscale(scale)
    panel.autoscale_view(scalex=False)
    low, high = panel.get_ylim()
    if scale == "log":
        label_log_axis(panel.yaxis)
        top = low * (high / low) ** (1 / (1 - headroom))
    else:
        low = 0 if low < high / 2 else low
        top = low + (high - low) / (1 - headroom)
        panel.locator_params(axis="y", nbins=7, steps=[1, 2, 5, 10])
        if 1e3 <= high < 1e7 and high - low > 10:
            panel.yaxis.set_major_formatter("{x:,.8g}")
    panel.set_ylim(low, high)
    # What is drawn up there is off the scale, so it has no ticks beside it.
    for minor in (False, True) if headroom else ():
        panel.set_yticks(
            [y for y in panel.get_yticks(minor=minor) if low <= y <= high], minor=minor
        )
    panel.set_ylim(low, top)
