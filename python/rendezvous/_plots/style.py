# SPDX-License-Identifier: GPL-3.0-or-later
"""What all plots share. Matplotlib is slow to load, so it is loaded only to draw."""

from __future__ import annotations

import io
import math
import os
from typing import TYPE_CHECKING, Any, Collection

from .._errors import setting_error
from .._text.formats import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMN_INCHES = 3.5  # of a two-column journal
MEASURED, PREDICTED = "#0b5fa5", "#c8501e"
# Okabe and Ito's colours, which colour-blind readers can tell apart.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_FORMATS = ("png", "svg", "pdf")


def image_format(path: str) -> str:
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in _FORMATS:
        raise ValueError(f"--plot: {path} must end in .png, .svg or .pdf")
    return kind


def check_choice(name: str, value: Any, known: Collection[str], is_optional: bool = False) -> None:
    if value not in tuple(known) and not (is_optional and value is None):
        raise setting_error(name, f"must be one of {', '.join(known)}, not {value!r:.40}")


def literal(text: str) -> str:
    """Keeps Matplotlib from reading a user's text as mathematics."""
    return printable(text).replace("$", r"\$")


def new_figure(width: float, height: float) -> Figure:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def finish_axes(axes: Any) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=8)
    for text in (axes.xaxis.label, axes.yaxis.label, axes.title):
        text.set_fontsize(9)


def _tick_text(value: float, _place: object = None) -> str:
    if value <= 0 or 1e-3 <= value < 1e5:
        return f"{value:,.6g}"
    power = math.floor(math.log10(value) + 1e-9)
    factor = round(value / 10**power, 2)
    return "$" + (f"{factor:g}\\times" if factor != 1 else "") + f"10^{{{power}}}$"


def label_log_axis(axis: Any) -> None:
    """Matplotlib labels only the powers of ten, of which a short axis may have one or none."""
    from matplotlib import ticker

    low, high = sorted(axis.get_view_interval())
    decades = math.log10(high / low)
    if decades < 1:
        axis.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 2.5, 5, 10], min_n_ticks=3))
        axis.set_minor_locator(ticker.NullLocator())
    elif decades < 3:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if decades < 2 else (1, 3)))
    else:
        axis.set_major_locator(ticker.LogLocator(numticks=8))
    axis.set_major_formatter(ticker.FuncFormatter(_tick_text))
    axis.set_minor_formatter(ticker.NullFormatter())


def render(figure: Figure, kind: str) -> bytes:
    from matplotlib import rc_context

    image = io.BytesIO()
    # Publishers refuse the Type 3 fonts that are the default.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(image, format=kind, dpi=200)
    return image.getvalue()
