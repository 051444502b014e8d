# SPDX-License-Identifier: GPL-3.0-or-later
"""The comparison plot of a sweep."""

from __future__ import annotations

import math
import textwrap
from collections import defaultdict
from typing import TYPE_CHECKING, Any, Iterable, NamedTuple

from .._errors import setting_error
from .._files.sweep_results import read_results
from .._files.sweep_table import FOR_TWO_IDS, NO_PERIOD
from .._text.formats import TOO_LONG
from .key import Entry, KeyedFigure, wrapped
from .metrics import INFINITE, JOINED, KINDS, METRICS, NO_VALUE, Row, Values
from .names import SHARED_CLOCK, describe, timed
from .scales import SCALES, X_SCALES, choose_scales, set_y_scale
from .style import SERIES, check_choice, finish_axes, literal
from .sweep_layout import SNR, Labels, Layout, Shared, SnrLayout, is_snr

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LABELS = 48
_MOST_MARKED = 20
_MOST_REASONS = 3
_LEAST_TRUE_SNR_DB = -4  # weaker beacons begin to be lost there
_MARKERS = "osD^v<>p"
# Of a panel's height: that of a row of infinities, and of all such rows.
_INFINITY_ROW, _INFINITY_ROWS = 0.05, 0.4


class _Point(NamedTuple):
    x: float
    values: Values
    row: Row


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


def _mark_off_scale(panel: Any, series: list[tuple[list[_Point], str]]) -> float:
    """Infinite and missing values, in a row for each series along the top. Returns the share of
    the height that they take."""
    from matplotlib.patches import Rectangle

    rows = [
        ([p for p in points if INFINITE in p.values or not p.values], color)
        for points, color in series
    ]
    rows = [(points, color) for points, color in rows if points]
    height = min(_INFINITY_ROW, _INFINITY_ROWS / max(len(rows), 1))
    for k, (points, color) in enumerate(rows):
        for has_value, style in ((True, KINDS[INFINITE]), (False, NO_VALUE)):
            if x := [point.x for point in points if bool(point.values) == has_value]:
                y = [1 - _INFINITY_ROW / 2 - k * height] * len(x)
                panel.plot(x, y, color=color, transform=panel.get_xaxis_transform(), **style)
    if any(not point.values for points, _ in rows for point in points):
        band = (0, 1 - len(rows) * height), 1, len(rows) * height
        panel.add_artist(Rectangle(*band, transform=panel.transAxes, color="0.92", zorder=0))
    return len(rows) * height


def _why_no_value(row: Row) -> str:
    if reason := row.get("skipped"):
        return "Skipped: " + literal(textwrap.shorten(str(reason), 110, placeholder="..."))
    if TOO_LONG in (row.get("note") or "") or "too few long" in (row.get("note") or ""):
        return "Not known: some trials are too long to follow"
    return "No trials yet" if row.get("trials") == 0 else "No value; see the table's notes"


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


def _with_snr(labels: list[Labels], rows: list[Row]) -> tuple[list[Labels], list[Row]]:
    kept = [k for k, row in enumerate(rows) if row.get(SNR) is not None]
    if not kept:
        raise setting_error("x", "no point has an SNR, which needs a meeting on radios")
    return [labels[k] for k in kept], [rows[k] for k in kept]


def plot_sweep(
    table: Any,
    *,
    panel: int | None = None,
    metric: str = "mean",
    x: str | None = None,
    x_scale: str | None = None,
    y_scale: str | None = None,
) -> Figure:
    """A sweep's results as a Matplotlib figure, with panels a journal's column wide.

    `table` is what run_sweep() returned, the path of a sweep's CSV file, or a pandas DataFrame of
    either. `panel` picks one of several, from 1. `metric` is "mean", "max", "q50", "q90", "q99",
    "mttr" or "mcttr". The scales are chosen to suit, unless they are "linear" or "log"; `x_scale`
    may also be "near-one", the logarithm of 1 - x, or "even". `x` names the swept setting that
    runs across, or is "mean_snr_db" for the SNR that radios measured.
    """
    check_choice("metric", metric, METRICS)
    check_choice("x_scale", x_scale, X_SCALES, is_optional=True)
    check_choice("y_scale", y_scale, SCALES, is_optional=True)
    axes, labels, rows = read_results(table)
    _check_metric(metric, rows)
    points_in_all = len(rows)
    if is_snr(x):
        labels, rows = _with_snr(labels, rows)
        layout: Layout = SnrLayout(axes, labels, [row[SNR] for row in rows], x_scale)
    else:
        layout = Layout(axes, labels, x_scale, x)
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

    limits = [row.get(end) for *_, row in shown for end in ("ci95_low", "ci95_high")]
    reach = finite + [y for y in limits if y and y > 0 and metric == "mean"]

    drawing = KeyedFigure(len(panels))
    used: set[str] = set()
    for drawn, (heading, series) in zip(drawing.panels, panels.items()):
        kinds: set[str] = set()
        for line, points in series.items():
            kinds |= _draw_series(drawn, points, metric == "mean", layout.has_order, **styles[line])
        layout.label(drawn, x_scale)
        headroom = _mark_off_scale(drawn, [(p, styles[n]["color"]) for n, p in series.items()])
        has_infinity = any(INFINITE in p.values for points in series.values() for p in points)
        if kinds:
            # All panels have one scale, so that gaps can be compared.
            drawn.update_datalim([(0, y) for y in reach], updatex=False)
            set_y_scale(drawn, y_scale, headroom)
        else:
            drawn.set_yticks([])
            blank = "No finite value" if has_infinity else "No value is known"
            drawn.text(0.5, 0.5, blank, ha="center", transform=drawn.transAxes)
        ran = [p.row for points in series.values() for p in points if not p.row.get("skipped")]
        ends = [row.get("until") or "pair" for row in ran] or ["pair"]
        label = timed(METRICS[metric].title, ["pair"] if metric.endswith("ttr") else ends)
        drawn.set(title=wrapped(_name(heading), 44), ylabel=label)
        if "\n" in label:
            drawn.yaxis.label.set_fontsize(7.5)
        drawn.grid(alpha=0.3)
        finish_axes(drawn)
        used |= kinds | ({INFINITE} if has_infinity else set())

    key: list[Entry] = []
    if len(styles) > _MOST_LABELS:
        key.append((f"{len(styles):,} lines are too many to name", {"linestyle": ""}))
    for line, style in styles.items() if len(styles) <= _MOST_LABELS else ():
        points = [point for series in panels.values() for point in series.get(line, [])]
        remark = _remark(points, metric)
        if points and (line or "ids" in remark or SHARED_CLOCK in remark):
            key.append((_name(line) + remark if line else remark.strip(" ()"), style))
    if odd := sum(row.get("verdict") == "disagrees" and "complete" in row for *_, row in shown):
        key.append((f"Points that disagree with the ETTR: {odd:,}", {"linestyle": ""}))
    if is_snr(x) and min(row[SNR] for row in rows) < _LEAST_TRUE_SNR_DB:
        key.append((f"Below {_LEAST_TRUE_SNR_DB} dB the SNR reads too high", {"linestyle": ""}))
    if any(row.get("virtual") for *_, row in shown):
        key.append(("On the virtual USRP", {"linestyle": ""}))
    if lacking := sum(row.get("complete") is False for *_, row in shown):
        key.append((f"Points that lack trials: {lacking:,}", {"linestyle": ""}))
    if unheard := points_in_all - len(rows):
        key.append((f"Points with no SNR, not shown: {unheard:,}", {"linestyle": ""}))
    key += [(kind, {"color": "0.3", **KINDS[kind]}) for kind in KINDS if kind and kind in used]
    reasons = list(dict.fromkeys(_why_no_value(row) for _, values, row in shown if not values))
    if len(reasons) > _MOST_REASONS:
        reasons[_MOST_REASONS - 1 :] = ["Other reasons; see the table"]
    key += [("\n".join(textwrap.wrap(text, 54)), {"color": "0.3", **NO_VALUE}) for text in reasons]
    drawing.add_key(key)
    return drawing.figure
