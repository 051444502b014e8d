# SPDX-License-Identifier: GPL-3.0-or-later
"""The comparison plot of a sweep."""

from __future__ import annotations

import math
import textwrap
from collections import defaultdict
from typing import TYPE_CHECKING, Any, Iterable, NamedTuple, Sequence

from .._errors import setting_error
from .._files.sweep_results import Results, read_results
from .._files.sweep_table import (
    CLIPPED,
    FOR_TWO_IDS,
    NO_PERIOD,
    STOPPED,
    TIMES,
    UNHEARD,
    slot_seconds_of,
)
from .._settings.keywords import as_flag_text
from .._settings.values import duty_cycles
from .._text.formats import TOO_LONG
from .._text.times import Clock, percent
from .key import Entry, KeyedFigure, wrapped
from .metrics import INFINITE, JOINED, KINDS, METRICS, NO_VALUE, Row, Values
from .names import SHARED_CLOCK, VIRTUAL, describe, timed
from .scales import SCALES, X_SCALES, choose_scales, set_y_scale
from .style import SERIES, check_choice, finish_axes, literal
from .sweep_layout import SNR, Labels, Layout, ResultLayout, Shared, is_snr
from .time_axis import Unit, add_time_scale, mixed_slots, units_of
from .tradeoff import Tradeoff, duty_column, slots_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LABELS = 48
_MOST_MARKED = 20
_MOST_REASONS = 3
_LEAST_TRUE_SNR_DB = -4  # weaker beacons begin to be lost there
_MOST_TRUE_SNR_DB = 27  # a beacon's own distortion begins to count there
_MARKERS = "osD^v<>p"
# Of a panel's height: that of a row of infinities, and of all such rows.
_INFINITY_ROW, _INFINITY_ROWS = 0.05, 0.4
_NOTE: dict[str, Any] = {"linestyle": ""}
_PARETO = {**_NOTE, "color": "black", "marker": "o", "markersize": 8, "fillstyle": "none"}
_BEST = {**_NOTE, "color": "black", "marker": "*", "markersize": 14, "fillstyle": "none"}
_CLIPPED = {**_NOTE, "color": "black", "marker": "x", "markersize": 9}
_BUDGET = {"color": "0.3", "linestyle": ":", "linewidth": 1}


class _Point(NamedTuple):
    x: float
    values: Values
    row: Row


_Panels = dict[Shared, dict[Shared, list[_Point]]]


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
    if UNHEARD in (row.get("note") or ""):
        return UNHEARD.capitalize()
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


def _lay_out(results: Results, x: str | None, scale: str | None) -> tuple[Layout, list[int]]:
    """Also returns the places of the points that it has room for."""
    axes, labels, rows = results
    name = SNR if is_snr(x) else duty_column(x)
    if not name:
        return Layout(axes, labels, scale, x), list(range(len(rows)))
    kept = [k for k, row in enumerate(rows) if row.get(name) is not None]
    kept = kept if name == SNR else [k for k in kept if rows[k][name] > 0]
    if not kept:
        what = "an SNR, which needs a meeting on radios" if name == SNR else "a duty cycle"
        raise setting_error("x", f"no point has {what}")
    across = [rows[k][name] * (1 if name == SNR else 100) for k in kept]
    return ResultLayout(axes, [labels[k] for k in kept], name, across, scale), kept


def _in_one_unit(rows: list[Row], metric: str) -> tuple[list[Row], str, list[Clock]]:
    """The rows with their times in the unit to draw, its name, and the clocks of those that ran."""
    clocks = {
        k: Clock(slot_seconds_of(row), bool(row.get("slot_seconds") and slot_seconds_of(row)))
        for k, row in enumerate(rows)
        if any(0 < (row.get(name) or 0) < math.inf for name in TIMES)
    }
    drawn = [METRICS[metric].values(rows[k]).values() for k in clocks]
    units = dict(zip(clocks, units_of(list(clocks.values()), drawn)))
    scaled = [dict(row) for row in rows]
    for k, unit in units.items():
        times = (name for name in (*TIMES, "max_slots") if rows[k].get(name) is not None)
        scaled[k].update({name: unit.scale * rows[k][name] for name in times})
    return scaled, next(iter(units.values()), Unit()).name, list(clocks.values())


def _is_clipped(row: Row) -> bool:
    return CLIPPED in (row.get("note") or "")


def _mark_clipping(panel: Any, points: list[_Point], metric: str) -> None:
    marked = [
        (p.x, p.row["mean_ttr"] if metric == "mean" else slots_of(p.row, metric))
        for p in points
        if _is_clipped(p.row)
    ]
    if marked := [(x, y) for x, y in marked if y]:
        panel.plot(*zip(*marked), **_CLIPPED, zorder=4)


def _mark_tradeoff(panel: Any, points: list[_Point], budget: float | None) -> None:
    for mark, style in (("pareto", _PARETO), ("best", _BEST)):
        if marked := [(point.x, point.row[mark]) for point in points if point.row.get(mark)]:
            panel.plot(*zip(*marked), **style, zorder=4)
    if budget:
        panel.axvline(100 * budget, **_BUDGET)


def _tradeoff_key(points: list[tuple[Labels, Row]], budget: list[float] | None) -> list[Entry]:
    key: list[Entry] = []
    if any(row.get("pareto") for _, row in points):
        key.append(("No other point is better in both", _PARETO))
    if budget:
        best = [labels for labels, row in points if row.get("best")]
        within = " and ".join(map(percent, budget))
        text = f"Best within {within}" + (f": {describe(best[0])}" if len(best) == 1 else "")
        key.append((text, _BEST) if best else (f"No point has every node within {within}", _NOTE))
    return key


def _notes(rows: list[Row], x: str | None, left_out: int) -> list[Entry]:
    notes = []
    if odd := sum(row.get("verdict") == "disagrees" and "complete" in row for row in rows):
        notes.append(f"Points that disagree with the ETTR: {odd:,}")
    if is_snr(x) and min(row[SNR] for row in rows) < _LEAST_TRUE_SNR_DB:
        notes.append(f"Below {_LEAST_TRUE_SNR_DB} dB the SNR reads too high")
    if is_snr(x) and max(row[SNR] for row in rows) > _MOST_TRUE_SNR_DB:
        notes.append(f"Above {_MOST_TRUE_SNR_DB} dB the SNR reads too low")
    if any(row.get("virtual") for row in rows):
        notes.append(VIRTUAL)
    if lacking := sum(row.get("complete") is False for row in rows):
        notes.append(f"Points that lack trials: {lacking:,}")
    elif any(STOPPED in (row.get("note") or "") for row in rows):
        notes.append("The sweep was stopped, and lacks some points")
    if left_out:
        what = "with no SNR" if is_snr(x) else "skipped or with no duty cycle"
        notes.append(f"Points {what}, not shown: {left_out:,}")
    clipped = [("The receiver clipped", _CLIPPED)] if any(map(_is_clipped, rows)) else []
    return clipped + [(text, _NOTE) for text in notes]


def _series_key(panels: _Panels, styles: dict[Shared, dict[str, Any]], metric: str) -> list[Entry]:
    if len(styles) > _MOST_LABELS:
        return [(f"{len(styles):,} lines are too many to name", _NOTE)]
    key: list[Entry] = []
    for line, style in styles.items():
        points = [point for series in panels.values() for point in series.get(line, [])]
        remark = _remark(points, metric)
        if points and (line or "ids" in remark or SHARED_CLOCK in remark):
            key.append((_name(line) + remark if line else remark.strip(" ()"), style))
    return key


def _kinds_key(used: set[str], blank: list[Row]) -> list[Entry]:
    key = [(kind, {"color": "0.3", **KINDS[kind]}) for kind in KINDS if kind and kind in used]
    reasons = list(dict.fromkeys(map(_why_no_value, blank)))
    if len(reasons) > _MOST_REASONS:
        reasons[_MOST_REASONS - 1 :] = ["Other reasons; see the table"]
    style = {"color": "0.3", **NO_VALUE}
    return key + [("\n".join(textwrap.wrap(text, 54)), style) for text in reasons]


def _marked_rows(
    results: Results, metric: str, x: str | None, budget: list[float] | None
) -> tuple[list[Row], str, list[Clock]]:
    """As _in_one_unit(). The columns pareto and best have the heights of those marks."""
    rows, unit, clocks = _in_one_unit(results.rows, metric)
    marks: dict[str, Any] = {"pareto": (), "best": ()}
    if duty_column(x) or budget:
        found = Tradeoff(results.labels, results.rows, metric, duty_column(x), budget)
        marks = {"pareto": found.pareto if duty_column(x) else (), "best": found.best}
    for k, row in enumerate(rows):
        row.update({name: k in own and slots_of(row, metric) for name, own in marks.items()})
    return rows, unit, clocks


def plot_sweep(
    table: Any,
    *,
    panel: int | None = None,
    metric: str = "mean",
    x: str | None = None,
    x_scale: str | None = None,
    y_scale: str | None = None,
    max_duty_cycle: float | Sequence[float] | None = None,
) -> Figure:
    """A sweep's results as a Matplotlib figure, with panels a journal's column wide.

    `table` is what run_sweep() returned, the path of a sweep's CSV file, or a pandas DataFrame of
    either. `panel` picks one of several, from 1. `metric` is "mean", "max", "q50", "q90", "q99",
    "mttr" or "mcttr". The scales are chosen to suit, unless they are "linear" or "log"; `x_scale`
    may also be "near-one", the logarithm of 1 - x, or "even". `x` names the swept setting that
    runs across. It may also be "duty_cycle", "peer_duty_cycle", or "mean_snr_db" for the SNR that
    radios measured. `max_duty_cycle`, for all nodes or as a pair, marks the best point within it.
    """
    check_choice("metric", metric, METRICS)
    check_choice("x_scale", x_scale, X_SCALES, is_optional=True)
    check_choice("y_scale", y_scale, SCALES, is_optional=True)
    try:
        budget = None if max_duty_cycle is None else duty_cycles(as_flag_text(max_duty_cycle))
    except ValueError as error:
        raise setting_error("max_duty_cycle", str(error)) from None
    results = read_results(table)
    _check_metric(metric, results.rows)
    layout, kept = _lay_out(results, x, x_scale)
    rows, unit, clocks = _marked_rows(results, metric, x, budget)
    labels, rows = [results.labels[k] for k in kept], [rows[k] for k in kept]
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
    panels: _Panels = {name: defaultdict(list) for name in headings}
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
        points = [point for own in series.values() for point in own]
        most = budget[-(layout.name == "peer_duty_cycle")] if budget and duty_column(x) else None
        _mark_tradeoff(drawn, points, most)
        _mark_clipping(drawn, points, metric)
        layout.label(drawn, x_scale)
        headroom = _mark_off_scale(drawn, [(p, styles[n]["color"]) for n, p in series.items()])
        has_infinity = any(INFINITE in point.values for point in points)
        if kinds:
            # All panels have one scale, so that gaps can be compared.
            drawn.update_datalim([(0, y) for y in reach], updatex=False)
            set_y_scale(drawn, y_scale, headroom)
            add_time_scale(drawn, "y", [] if headroom else clocks)
        else:
            drawn.set_yticks([])
            blank = "No finite value" if has_infinity else "No value is known"
            drawn.text(0.5, 0.5, blank, ha="center", transform=drawn.transAxes)
        ends = [p.row.get("until") or "pair" for p in points if not p.row.get("skipped")]
        is_of_pair = not ends or metric.endswith("ttr")
        label = timed(METRICS[metric].title, ["pair"] if is_of_pair else ends, unit)
        drawn.set(title=wrapped(_name(heading), 44), ylabel=label)
        if "\n" in label:
            drawn.yaxis.label.set_fontsize(7.5)
        drawn.grid(alpha=0.3)
        finish_axes(drawn)
        used |= kinds | ({INFINITE} if has_infinity else set())

    key = _series_key(panels, styles, metric)
    key += _notes([row for *_, row in shown], x, len(results.rows) - len(rows))
    key += mixed_slots(clocks)
    key += _kinds_key(used, [row for _, values, row in shown if not values])
    drawing.add_key(key + _tradeoff_key([(own, row) for own, _, row in shown], budget))
    return drawing.figure
