# SPDX-License-Identifier: GPL-3.0-or-later
"""The comparison plot of a sweep."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any, Iterable, NamedTuple, Sequence

from .._errors import setting_error
from .._files.sweep_results import read_results
from .._files.sweep_table import FOR_TWO_IDS, NO_PERIOD, plain
from .key import Entry, KeyedFigure, wrapped
from .metrics import INFINITE, JOINED, KINDS, METRICS, Row, Values
from .names import SHARED_CLOCK, axis_title, describe, shortened, symbol
from .scales import SCALES, X_SCALES, check_x_scale, choose_scales, set_x_scale, set_y_scale
from .style import SERIES, check_choice, finish_axes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 9
_MOST_LABELS = 48
_MOST_MARKED = 20
_MARKERS = "osD^v<>p"
# Of a panel's height: that of a row of infinities, and of all such rows.
_INFINITY_ROW, _INFINITY_ROWS = 0.05, 0.4

Labels = dict[str, str]
Shared = tuple[tuple[str, str], ...]  # the settings of a panel or a line, with their labels


class _Point(NamedTuple):
    x: float
    values: Values
    row: Row


def _steps(axis: Sequence[str], labels: Iterable[Labels]) -> list[tuple[str, ...]]:
    return list(dict.fromkeys(tuple(point[name] for name in axis) for point in labels))


class Layout:
    """The longest axis but for the policy's and the seed's runs across. The policy's, or else the
    last of the others, makes the lines, and the rest make panels while there are few enough.

    It needs no results, so a scale that cannot be drawn is refused before a sweep is run.
    """

    def __init__(
        self, axes: list[tuple[str, ...]], labels: list[Labels], x_scale: str | None
    ) -> None:
        sizes = {axis: len(_steps(axis, labels)) for axis in axes}
        self._across = max(
            axes, key=lambda a: (sizes[a] > 1, "policy" not in a, a != ("seed",), sizes[a])
        )
        others = sorted((a for a in axes if a != self._across), key=lambda a: "policy" in a)
        fit = math.prod(sizes[axis] for axis in others[:-1]) <= _MOST_PANELS
        self._of_panels = [name for axis in others[:-1] for name in axis if fit]
        self._of_lines = [n for axis in others for n in axis if n not in self._of_panels]
        self._places = {step: k for k, step in enumerate(_steps(self._across, labels))}
        self.has_order = "policy" not in self._across
        # Of several settings, the first with a number of its own at each step gives the scale.
        self.name, self.numbers, self._parameter = self._across[0], None, ""
        for name, texts in zip(self._across, zip(*self._places)):
            keys = {text.rpartition("=")[0] for text in texts}
            found = (plain(text.rpartition("=")[2]) for text in texts)
            numbers = [x for x in found if isinstance(x, (int, float))]
            if self.has_order and len(keys) == 1 and len(set(numbers)) == len(texts):
                self.name, self.numbers = name, numbers
                # An algorithm's parameter, as in p=0.1. Any that stay the same come before it.
                self._parameter = keys.pop().rpartition(",")[2]
                break
        check_x_scale(x_scale, self.name, self.numbers)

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


def _draw_series(
    panel: Any, points: list[_Point], is_mean: bool, is_joined: bool, **style: Any
) -> set[str]:
    """Returns the kinds of value that it drew."""
    x, marker = [point.x for point in points], style.pop("marker")
    style.update(markersize=4, linewidth=1.2)

    def heights(kinds: Iterable[str]) -> list[float]:
        return [next((p.values[k] for k in kinds if k in p.values), math.nan) for p in points]

    found = [kind for kind in KINDS if kind != INFINITE and any(kind in p.values for p in points)]
    lines = [kind for kind in found if KINDS[kind]["linestyle"]]
    marks = [kind for kind in found if kind not in lines]
    used = set(marks)
    if lines and is_joined:
        # A line is no surer than its least sure point.
        is_marked = not marks and len(x) <= _MOST_MARKED
        if marks and sum(map(math.isfinite, heights(lines))) == 1:
            panel.plot(x, heights(lines), **{**style, "marker": "_", "markersize": 16})
        panel.plot(
            x, heights(lines), **style, **KINDS[lines[-1]], marker=marker if is_marked else ""
        )
        used.add(lines[-1])
    elif marks and is_joined:
        joining = KINDS[JOINED] if is_mean else {"linewidth": 0.8}
        panel.plot(x, heights(marks), **{**style, **joining})
        used.update([JOINED] if is_mean else [])
    for kind in [] if is_joined else lines:
        for at, height in zip(x, heights([kind])):
            panel.plot([at - 0.35, at + 0.35], [height] * 2, **style, **KINDS[kind])
        used.add(kind)
    ends = [(p.x, p.row.get("ci95_low"), p.row.get("ci95_high")) for p in points if is_mean]
    if intervals := [end for end in ends if None not in end]:
        panel.vlines(*zip(*intervals), color=style["color"], linewidth=1)
    for kind in marks:
        panel.plot(x, heights([kind]), **{**style, **KINDS[kind], "marker": marker})
    return used


def _mark_infinities(panel: Any, series: list[tuple[list[_Point], str]]) -> float:
    """In a row for each series along the top. Returns the share of the height that they take."""
    rows = [([p.x for p in points if INFINITE in p.values], color) for points, color in series]
    rows = [(x, color) for x, color in rows if x]
    height = min(_INFINITY_ROW, _INFINITY_ROWS / max(len(rows), 1))
    for k, (x, color) in enumerate(rows):
        y = [1 - _INFINITY_ROW / 2 - k * height] * len(x)
        panel.plot(x, y, color=color, transform=panel.get_xaxis_transform(), **KINDS[INFINITE])
    return len(rows) * height


def _name(shared: Shared) -> str:
    return describe(dict(shared)) or ("default" if shared else "")


def _remark(points: list[_Point], metric: str) -> str:
    """For the key, if a series has nothing on the scale, or holds only for some nodes."""
    kinds = {kind for point in points for kind in point.values}
    if not kinds:
        return " (skipped)" if all(p.row.get("skipped") for p in points) else " (not known)"
    if kinds == {INFINITE}:
        return " (infinite)"
    notes = " ".join(point.row.get("note") or "" for point in points)
    remarks = [SHARED_CLOCK] if NO_PERIOD in notes else []
    remarks += ["ids 1 and 2"] if FOR_TWO_IDS in notes and metric.endswith("ttr") else []
    return f" ({'; '.join(remarks)})" if remarks else ""


def _check_metric(metric: str, rows: list[Row]) -> None:
    columns = METRICS[metric].columns
    if not rows[0].keys() & columns:
        hint = (
            "; it needs a sweep with worst_case=True or --worst-case"
            if metric.endswith("ttr")
            else ""
        )
        raise setting_error("metric", f"the table has no column {columns[0]}{hint}")
    if metric == "max" and not any(row["max_ttr"] or row.get("censored") for row in rows):
        raise setting_error("metric", "max needs trials; sweep at the level simulate or loopback")


def plot_sweep(
    table: Any,
    *,
    panel: int | None = None,
    metric: str = "mean",
    x_scale: str | None = None,
    y_scale: str | None = None,
) -> Figure:
    """A sweep's results as a Matplotlib figure, with panels a journal's column wide.

    `table` is what run_sweep() returned, the path of a sweep's CSV file, or a pandas DataFrame of
    either. `panel` picks one of several, from 1. `metric` is "mean", "max", "q50", "q90", "q99",
    "mttr" or "mcttr". The scales are chosen to suit, unless they are "linear" or "log"; `x_scale`
    may also be "near-one", the logarithm of 1 - x, or "even".
    """
    check_choice("metric", metric, METRICS)
    check_choice("x_scale", x_scale, X_SCALES, is_optional=True)
    check_choice("y_scale", y_scale, SCALES, is_optional=True)
    axes, labels, rows = read_results(table)
    _check_metric(metric, rows)
    layout = Layout(axes, labels, x_scale)
    headings = list(dict.fromkeys(map(layout.panel, labels)))
    if panel is not None:
        if not 1 <= panel <= len(headings):
            raise setting_error("panel", f"must be from 1 to {len(headings)}, not {panel}")
        headings = [headings[panel - 1]]
    styles: dict[Shared, dict[str, Any]] = {
        # The first, which is usually the user's own, is drawn on top.
        line: {
            "color": SERIES[k % len(SERIES)],
            "marker": _MARKERS[k % len(_MARKERS)],
            "zorder": 2 + 1 / (k + 1),
        }
        for k, line in enumerate(dict.fromkeys(map(layout.line, labels)))
    }
    shown = [
        (own, METRICS[metric].values(row), row)
        for own, row in zip(labels, rows)
        if layout.panel(own) in headings
    ]
    finite = [y for _, values, _ in shown for y in values.values() if 0 < y < math.inf]
    x_scale, y_scale = choose_scales(layout.name, layout.numbers, finite, x_scale, y_scale)
    panels: dict[Shared, dict[Shared, list[_Point]]] = {
        name: defaultdict(list) for name in headings
    }
    for own, values, row in sorted(shown, key=lambda point: layout.x(point[0], x_scale or "")):
        point = _Point(layout.x(own, x_scale), values, row)
        panels[layout.panel(own)][layout.line(own)].append(point)

    ends = [row.get(end) for *_, row in shown for end in ("ci95_low", "ci95_high")]
    reach = finite + [y for y in ends if y and y > 0 and metric == "mean"]

    drawing = KeyedFigure(len(panels))
    used: set[str] = set()
    for drawn, (heading, series) in zip(drawing.panels, panels.items()):
        kinds: set[str] = set()
        for line, points in series.items():
            kinds |= _draw_series(drawn, points, metric == "mean", layout.has_order, **styles[line])
        layout.label(drawn, x_scale)
        headroom = _mark_infinities(drawn, [(p, styles[n]["color"]) for n, p in series.items()])
        if kinds:
            # All panels have one scale, so that gaps can be compared.
            drawn.update_datalim([(0, y) for y in reach], updatex=False)
            set_y_scale(drawn, y_scale, headroom)
        else:
            drawn.set_yticks([])
            blank = "No finite value" if headroom else "No value is known"
            drawn.text(0.5, 0.5, blank, ha="center", transform=drawn.transAxes)
        drawn.set(title=wrapped(_name(heading), 44), ylabel=f"{METRICS[metric].title} (slots)")
        drawn.grid(alpha=0.3)
        finish_axes(drawn)
        used |= kinds | ({INFINITE} if headroom else set())

    key: list[Entry] = []
    if len(styles) > _MOST_LABELS:
        key.append((f"{len(styles):,} lines are too many to name", {"linestyle": ""}))
    for line, style in styles.items() if len(styles) <= _MOST_LABELS else ():
        points = [point for series in panels.values() for point in series.get(line, [])]
        remark = _remark(points, metric)
        if points and (line or "ids" in remark or SHARED_CLOCK in remark):
            key.append((_name(line) + remark if line else remark.strip(" ()"), style))
    drawing.add_key(key + [(k, {"color": "0.3", **KINDS[k]}) for k in KINDS if k and k in used])
    return drawing.figure
