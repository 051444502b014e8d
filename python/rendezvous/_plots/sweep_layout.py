# SPDX-License-Identifier: GPL-3.0-or-later
"""Which of a sweep's axes runs across its plot, and which make the lines and the panels."""

from __future__ import annotations

import math
from typing import Any, Iterable, Sequence

from .._errors import setting_error
from .._files.sweep_table import plain
from .._settings.naming import in_words
from .names import axis_title, shortened, symbol
from .scales import SCALES, check_x_scale, set_x_scale
from .tradeoff import duty_column

_MOST_PANELS = 9
SNR = "mean_snr_db"

Labels = dict[str, str]
Shared = tuple[tuple[str, str], ...]  # the settings of a panel or a line, with their labels


def is_snr(x: str | None) -> bool:
    return (x or "").replace("-", "_") in (SNR, "snr_db")


def _chosen_axes(axes: list[tuple[str, ...]], x: str | None) -> list[tuple[str, ...]]:
    """Those that may run across. A measured SNR takes the place of a gain."""
    if not x or is_snr(x) or duty_column(x):
        return [axis for axis in axes if is_snr(x) and {"rx_gain", "tx_gain"} & set(axis)] or axes
    if chosen := [axis for axis in axes if x.replace("-", "_") in axis]:
        return chosen
    names = in_words([name for axis in axes for name in axis])
    raise setting_error(
        "x",
        f"{x[:40]} is not swept; the sweep has {names}. The x axis may also be duty_cycle or "
        f"peer_duty_cycle, or {SNR} on radios",
    )


def _steps(axis: Sequence[str], labels: Iterable[Labels]) -> list[tuple[str, ...]]:
    return list(dict.fromkeys(tuple(point[name] for name in axis) for point in labels))


class Layout:
    """The axis of `x` runs across, or else the longest but for the policy's and the seed's.
    The policy's, or else the last of the others, makes the lines, and the rest make panels while
    there are few enough.

    It needs no results, so a scale that cannot be drawn is refused before a sweep is run.
    """

    def __init__(
        self,
        axes: list[tuple[str, ...]],
        labels: list[Labels],
        x_scale: str | None,
        x: str | None = None,
    ) -> None:
        if is_snr(x) and x_scale not in (None, "linear"):
            raise setting_error("x_scale", "must be linear for an SNR in dB")
        if duty_column(x) and x_scale not in (None, *SCALES):
            raise setting_error("x_scale", "must be linear or log for a duty cycle")
        sizes = {axis: len(_steps(axis, labels)) for axis in axes}
        self._across = max(
            _chosen_axes(axes, x),
            key=lambda a: (sizes[a] > 1, "policy" not in a, a != ("seed",), sizes[a]),
        )
        others = sorted((a for a in axes if a != self._across), key=lambda a: "policy" in a)
        fit = math.prod(sizes[axis] for axis in others[:-1]) <= _MOST_PANELS
        self._of_panels = [name for axis in others[:-1] for name in axis if fit]
        self._of_lines = [n for axis in others for n in axis if n not in self._of_panels]
        self._places = {step: k for k, step in enumerate(_steps(self._across, labels))}
        # Of several settings, the first with a number of its own at each step gives the scale.
        self.name, self.numbers, self._parameter = self._across[0], None, ""
        columns = zip(self._across, zip(*self._places))
        for name, texts in sorted(columns, key=lambda own: own[0] != (x or "").replace("-", "_")):
            keys = {text.rpartition("=")[0] for text in texts}
            found = (plain(text.rpartition("=")[2]) for text in texts)
            numbers = [number for number in found if isinstance(number, (int, float))]
            if "policy" not in self._across and len(keys) == 1 and len(set(numbers)) == len(texts):
                self.name, self.numbers = name, numbers
                # An algorithm's parameter, as in p=0.1. Any that stay the same come before it.
                self._parameter = keys.pop().rpartition(",")[2]
                break
        # Lines join numbers, and not categories.
        self.has_order = self.numbers is not None
        check_x_scale(None if is_snr(x) or duty_column(x) else x_scale, self.name, self.numbers)

    def panel(self, labels: Labels) -> Shared:
        return tuple((name, labels[name]) for name in self._of_panels)

    def line(self, labels: Labels) -> Shared:
        return tuple((name, labels[name]) for name in self._of_lines)

    def positions(self, scale: str) -> Sequence[float]:
        return self.numbers if self.numbers and scale != "even" else range(len(self._places))

    def x(self, labels: Labels, scale: str) -> float:
        return self.positions(scale)[self._places[tuple(labels[name] for name in self._across)]]

    def label(self, panel: Any, scale: str) -> None:
        ticks = [shortened(", ".join(filter(None, step)) or "default") for step in self._places]
        set_x_scale(panel, scale, self.positions(scale), ticks)
        title = axis_title(self._across[0] if scale == "even" else self.name)
        if self._parameter and scale != "even":
            title = f"{title[:-1]} {shortened(self._parameter)}"
        for name, texts in zip(self._across, zip(*self._places)):
            if scale == "even":
                title += f", {symbol(name)}" if name != self._across[0] else ""
            elif name != self.name:
                ordered = [
                    text or "default" for _, text in sorted(zip(self.positions(scale), texts))
                ]
                listed = ("; " if "," in "".join(texts) else ", ").join(ordered)
                shown = listed if len(listed) <= 32 else f"{ordered[0]} to {ordered[-1]}"
                title += f"\nwith {symbol(name)} = {shortened(shown)}"
        panel.set_xlabel(title)


class ResultLayout(Layout):
    """Each point is at one of its results, which is an SNR or a duty cycle. `labels` are of those
    that have one."""

    def __init__(
        self,
        axes: list[tuple[str, ...]],
        labels: list[Labels],
        name: str,
        results: list[float],
        scale: str | None,
    ) -> None:
        super().__init__(axes, labels, scale, name)
        # Categories would otherwise be nameless points of one line.
        if name != SNR and not self.has_order:
            self._of_lines += ["policy"] if "policy" in self._across else self._across
        self.name, self.numbers, self.has_order = name, results, True
        self._results = {tuple(own.values()): x for own, x in zip(labels, results)}

    def x(self, labels: Labels, scale: str) -> float:
        return self._results[tuple(labels.values())]

    def label(self, panel: Any, scale: str) -> None:
        set_x_scale(panel, scale, list(self._results.values()), [])
        if scale == "log":  # its ticks may be at the points, which are not round numbers
            panel.xaxis.set_major_formatter("{x:.3g}")
        panel.set_xlabel(axis_title(self.name))
