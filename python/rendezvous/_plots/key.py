# SPDX-License-Identifier: GPL-3.0-or-later
"""A figure with its key beneath the panels, where it hides nothing."""

from __future__ import annotations

import math
import re
from typing import Any, Sequence

from .style import COLUMN_INCHES, new_figure

_CHARACTERS = 62  # of the key, across one panel
_HANDLE_CHARACTERS = 7
_LINE_INCHES = 0.155

Entry = tuple[str, dict[str, Any]]  # its text, and its line's style


def _width(text: str) -> int:
    return max(map(len, re.sub(r"\\[a-z]+", "x", text).replace("$", "").split("\n")))


def wrapped(text: str, width: int) -> str:
    """Broken between settings, and so never within a formula."""
    lines: list[str] = []
    for part in re.split(r"(?<=[,;]) ", text):
        if lines and _width(f"{lines[-1]} {part}") <= width:
            lines[-1] += f" {part}"
        else:
            lines.append(part)
    return "\n".join(lines)


class KeyedFigure:
    """Panels that are each a journal's column wide, three to a row."""

    def __init__(self, count: int) -> None:
        self._columns = min(count, 3)
        self._rows = math.ceil(count / self._columns)
        self.figure = new_figure(COLUMN_INCHES * self._columns, 1)
        self._layout = self.figure.add_gridspec(self._rows + 1, self._columns)
        self.panels = [
            self.figure.add_subplot(self._layout[divmod(k, self._columns)]) for k in range(count)
        ]

    def add_key(self, entries: Sequence[Entry]) -> None:
        from matplotlib.lines import Line2D
        from matplotlib.transforms import blended_transform_factory

        room = _CHARACTERS * self._columns
        texts = [wrapped(text, room - _HANDLE_CHARACTERS) for text, _ in entries]

        def split(count: int) -> list[list[str]]:
            """As Matplotlib fills the columns."""
            size, longer = divmod(len(texts), count)
            ends = [k * size + min(k, longer) for k in range(count + 1)]
            return [texts[start:end] for start, end in zip(ends, ends[1:])]

        def fits(count: int) -> bool:
            return sum(max(map(_width, c)) + _HANDLE_CHARACTERS for c in split(count)) <= room

        count = max(filter(fits, range(1, min(len(texts), 2 + self._columns) + 1)), default=1)
        lines = max(sum(1 + text.count("\n") for text in column) for column in split(count))
        inches = 0.05 + _LINE_INCHES * lines
        self._layout.set_height_ratios([2.1] * self._rows + [inches])
        self.figure.set_figheight(2.7 * self._rows + inches)
        below = self.figure.add_subplot(self._layout[self._rows, :])
        below.set_axis_off()
        if not entries:
            return
        legend = below.legend(
            [Line2D([], [], **{"markersize": 4, "linewidth": 1.2, **s}) for _, s in entries],
            ["?"] * len(entries),
            loc="center",
            bbox_to_anchor=(0.5, 0.5),
            bbox_transform=blended_transform_factory(self.figure.transFigure, below.transAxes),
            ncol=count,
            frameon=False,
            fontsize=7,
            borderaxespad=0,
            columnspacing=1,
            handlelength=2.4,
        )
        # Given at first, a text that begins with an underscore would be left out.
        for drawn, text in zip(legend.get_texts(), texts):
            drawn.set_text(text)
        legend.set_in_layout(False)
