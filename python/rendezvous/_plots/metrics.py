# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep's plot can show of each point, and how sure each value is."""

from __future__ import annotations

import math
from typing import Any, Callable, NamedTuple

from .._files.sweep_table import QUANTILES

_FILLED: dict[str, Any] = {"linestyle": "", "marker": "o"}
_HOLLOW = {**_FILLED, "markerfacecolor": "white"}
_PREDICTED = {"formula": "Analytic", "simulation": "Estimated"}
JOINED, INFINITE = "No prediction; joins the means", "Infinite"
_MEAN, _CENSORED_MEAN = "Measured mean, 95% interval", "Censored mean: a lower bound"
_BARE_MEAN = "Measured mean, with no interval"
_LONGEST_SEEN, _CENSORED = "Only the longest seen", "Censored: above this cut-off"
_SAMPLED = "Lower bound, from sampling"
# A user may have dropped the columns that say how a value was found. The key then makes no claim.
_UNSAID = ""
# In the order of the key. Predictions are lines, and the rest are markers.
KINDS: dict[str, dict[str, Any]] = {
    "ETTR": {"linestyle": "-"},
    "Analytic ETTR": {"linestyle": "-"},
    "Estimated ETTR": {"linestyle": "-."},
    "Analytic": {"linestyle": "-"},
    "Estimated": {"linestyle": "-."},
    JOINED: {"linestyle": ":"},
    _MEAN: _FILLED,
    _BARE_MEAN: {**_FILLED, "fillstyle": "left", "markerfacecoloralt": "white"},
    _CENSORED_MEAN: _HOLLOW,
    "Measured": _FILLED,
    "Exact": _FILLED,
    _UNSAID: _FILLED,
    _LONGEST_SEEN: {**_FILLED, "fillstyle": "left", "markerfacecoloralt": "white"},
    _CENSORED: _HOLLOW,
    _SAMPLED: _HOLLOW,
    INFINITE: {"linestyle": "", "marker": r"$\infty$", "markersize": 7, "markeredgewidth": 0.3},
}
NO_VALUE: dict[str, Any] = {"linestyle": "", "marker": "x", "markersize": 4}

Row = dict[str, Any]
Values = dict[str, float]  # by kind


class Metric(NamedTuple):
    title: str
    columns: tuple[str, ...]  # a table needs one of these
    of: Callable[[Row], dict[str, Any]]

    def values(self, row: Row) -> Values:
        found = {kind: value for kind, value in self.of(row).items() if value is not None}
        return {INFINITE if math.isinf(value) else kind: value for kind, value in found.items()}


def _predicted(row: Row) -> str:
    return _PREDICTED.get(row.get("prediction", ""), _UNSAID)


def _mean(row: Row) -> dict[str, Any]:
    kind = _BARE_MEAN if "ci95_low" in row and row["ci95_low"] is None else _MEAN
    return {
        f"{_predicted(row)} ETTR".strip(): row.get("ettr"),
        _CENSORED_MEAN if row.get("censored") else kind: row.get("mean_ttr"),
    }


def _longest(row: Row) -> dict[str, Any]:
    if row.get("censored"):
        return {_CENSORED: row.get("max_slots")}
    return {_LONGEST_SEEN: row["max_ttr"]}


def _quantile(name: str) -> Metric:
    def of(row: Row) -> dict[str, Any]:
        if all(row.get(key) is None for key in ("mean_ttr", "censored", "verdict", "max_ttr")):
            return {_predicted(row): row[name]}
        if row[name] is None and row.get("censored"):
            return {_CENSORED: row.get("max_slots")}
        return {"Measured": row[name]}

    title = "Median TTR" if name == "q50" else f"{name[1:]}th percentile of TTR"
    return Metric(title, (name,), of)


def _worst(name: str) -> Metric:
    def of(row: Row) -> dict[str, Any]:
        kinds = {True: "Exact", False: _SAMPLED, None: _UNSAID}
        return {kinds[row.get(f"{name}_is_exact")]: row[name]}

    return Metric(name.upper(), (name,), of)


METRICS = {
    "mean": Metric("Mean TTR", ("ettr", "mean_ttr"), _mean),
    "max": Metric("Longest TTR", ("max_ttr",), _longest),
    **{name: _quantile(name) for name in QUANTILES},
    **{name: _worst(name) for name in ("mttr", "mcttr")},
}
