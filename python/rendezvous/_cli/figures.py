# SPDX-License-Identifier: GPL-3.0-or-later
"""What all plots share. Matplotlib is slow to load, so it is loaded only to draw."""

from __future__ import annotations

import io
import os
from typing import TYPE_CHECKING

from .output import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf")


def image_format(path: str) -> str:
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in _FORMATS:
        raise ValueError(f"--plot: {path} must end in .png, .svg or .pdf")
    return kind


def literal(text: str) -> str:
    """Keeps Matplotlib from reading a user's text as mathematics."""
    return printable(text).replace("$", r"\$")


def new_figure(width: float, height: float) -> Figure:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def render(figure: Figure, kind: str) -> bytes:
    from matplotlib import rc_context

    image = io.BytesIO()
    # Publishers refuse the Type 3 fonts that are the default.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(image, format=kind, dpi=200)
    return image.getvalue()
