# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs one point of a sweep. Workers, local or on a cluster, come here."""

from __future__ import annotations

import math
from typing import Any

from .. import _bindings as rv
from .._errors import setting_error
from .._files.campaign_logs import CampaignLogs
from .._files.sweep_table import (
    COLUMNS,
    DUTY_CYCLES,
    FOR_TWO_IDS,
    NO_PERIOD,
    ON_RADIOS,
    QUANTILES,
    TIMES,
    WORST_CASES,
    SweepTable,
    slot_seconds_of,
)
from .._settings.naming import with_flags
from .._settings.settings import Settings
from .._settings.plugins import Plugin, plugins_run, run_plugin
from .._text.formats import TOO_LONG, count_links, doubts_of, end_of, known
from .._text.summaries import clock_of, is_on_virtual_usrp, radio_gains
from .._text.times import Clock
from .._runs.experiment import Experiment
from .._runs.levels import (
    COMMAND_OF_LEVEL,
    at_level,
    calibrated,
    prepare_loopback,
    prepare_simulation,
)
from .._runs.running import complete
from .._runs.worst_case import WorstCase


def _network_row(network: Any) -> dict[str, Any]:
    """Empty for two nodes that are to meet."""
    row = {"until": end_of(network), "links": count_links(network)}
    return {} if row == {"until": "pair", "links": 1} else row


def _with_times(row: dict[str, Any], clock: Clock) -> dict[str, Any]:
    if not clock.slot_seconds:
        return row
    stated = {"slot_seconds": clock.slot_seconds} if clock.is_stated else {}
    return {**row, **stated, **{f"{name}_ms": clock.ms(row[name]) for name in TIMES if name in row}}


def _duty_cycles(shares: list[float]) -> dict[str, float | None]:
    """The peer's is the highest of the other nodes'."""
    both = (shares[0], max(shares[1:], default=None)) if shares else (None, None)
    return dict(zip(DUTY_CYCLES, both))


def _predicted(settings: Settings) -> dict[str, Any]:
    experiment = Experiment(settings, "exact")
    row: dict[str, Any] = {"p": experiment.policy.p, **_network_row(experiment.checked.emulator)}
    row["slot_efficiency"] = experiment.checked.settings.slot_efficiency
    if experiment.learns():
        reason = "a node that learns has no ETTR; it needs the level simulate"
        return {**row, "prediction": "none", "skipped": reason}
    ttr = experiment.predicted()
    row.update(_duty_cycles(experiment.checked.duty_cycle()))
    if deadline := experiment.settings.search.deadline:
        row["miss_probability"] = known(float(ttr.survival(deadline)))
    if known(ttr.mean()) is None:
        row["note"] = f"the ETTR is {TOO_LONG}"
    else:
        row.update(ettr=ttr.mean(), ettr_standard_error=ttr.standard_error())
    for name, share in QUANTILES.items():
        slots = ttr.quantile(share)
        row[name] = int(slots) if math.isfinite(slots) else known(slots)
    if "note" not in row and any(row[name] is None for name in QUANTILES):
        row["note"] = "the estimate has too few long trials for some quantiles; raise --effort"
    effort = experiment.checked.settings.effort
    if effort >= 1 and (doubts := doubts_of(ttr, effort)):  # with less, rough ones were asked for
        row["note"] = row.get("note", "the ETTR is an estimate") + doubts
    if rv._lacks_period(experiment.policy):
        row["note"] = "; ".join(filter(None, [NO_PERIOD, row.get("note")]))
    row["prediction"] = "formula" if ttr.exact() else "simulation"
    return _with_times(row, Clock.stated(experiment.slot_seconds))


def measured_row(summary: rv.summary) -> dict[str, Any]:
    low, high = summary.ci95 or (None, None)
    factor_low, factor_high = summary.r_factor_ci95 or (None, None)
    row = {name: getattr(summary, name) for name in COLUMNS if hasattr(summary, name)}
    del row["slot_seconds"]
    notes = [NO_PERIOD] if summary.settings.get("no_period") else []
    if summary.prediction == "simulation" and summary.ettr is None:
        notes.append(f"the ETTR is {TOO_LONG}")
    row = with_remarks(row, notes)
    if summary.settings["level"] != "radio":
        row = {name: value for name, value in row.items() if name not in ON_RADIOS}
    else:
        row["virtual"] = is_on_virtual_usrp(summary)
        row["reason"] = summary.reason if summary.verdict == "inconclusive" else None
    for prefix, gains in zip(("", "peer_"), radio_gains(summary)):
        row.update((prefix + name, gain) for name, gain in gains.items())
    row = {
        **row,
        **_duty_cycles(summary.duty_cycle),
        **_network_row(summary.settings["emulator"] or {}),
        "ettr_standard_error": summary.ettr and summary.ettr_standard_error,
        "ci95_low": low,
        "ci95_high": high,
        "r_factor_low": factor_low,
        "r_factor_high": factor_high,
        "p": summary.settings["nodes"][0]["p"],
    }
    return _with_times(row, clock_of(summary))


def unmeasured_row(asked: int) -> dict[str, Any]:
    """Of a point on radios that has no trials yet."""
    return {"trials": 0, "trials_asked": asked, "complete": False}


def with_remarks(row: dict[str, Any], remarks: list[str]) -> dict[str, Any]:
    return {**row, "note": "; ".join(filter(None, [row.get("note"), *remarks]))} if remarks else row


def campaign_table(campaign: CampaignLogs) -> SweepTable:
    rows = {}
    for index, point in enumerate(campaign.points):
        if isinstance(point, (str, int)):
            rows[index] = {"skipped": point} if isinstance(point, str) else unmeasured_row(point)
        else:
            rows[index] = measured_row(point.summary)
        rows[index] = with_remarks(rows[index], campaign.remarks[index])
    return SweepTable(campaign.axes, rows)


def _with_worst_case(row: dict[str, Any], experiment: Experiment) -> dict[str, Any]:
    try:
        worst = WorstCase(experiment)
    except ValueError as error:
        row = {**row, **dict.fromkeys(WORST_CASES)}
        return with_remarks(row, [f"there is no worst case: {error}"])
    times = worst.times
    notes = worst.caveats + ([FOR_TWO_IDS] if worst.depends_on_ids else [])
    row = with_remarks({**row, "note": row.get("note")}, notes)
    if worst.makes_ettr_infinite and row["prediction"] == "simulation":
        row.update(ettr=math.inf, ettr_standard_error=None)
    found = {name: getattr(times, name) for name in WORST_CASES}
    whole = {name: int(found[name]) for name in ("mttr", "mcttr") if math.isfinite(found[name])}
    clock = Clock(slot_seconds_of(row) or experiment.slot_seconds, experiment.slot_seconds > 0)
    return _with_times({**row, **found, **whole}, clock)


def _with_hint(row: dict[str, Any], settings: Settings) -> dict[str, Any]:
    """A plot would otherwise suggest that the published Jump-Stay fails on unequal sets."""
    own = settings.first
    is_own_form = own.policy == "jump-stay" and not (own.parameters or {}).get("all_channels")
    if is_own_form and settings.pairing.set_sizes and row.get("ettr") == math.inf:
        row["note"] = (
            "jump-stay hops over a node's own channels; for the published form, set the parameter "
            "all_channels=1"
        )
    return row


def completed(row: dict[str, Any], settings: Settings, worst_case: bool) -> dict[str, Any]:
    """With what does not depend on the trials."""
    row, level = _with_hint(row, settings), settings.measurement.level
    if not worst_case or "skipped" in row:
        return row
    own = calibrated(settings.at(COMMAND_OF_LEVEL[level]), complete)
    return _with_worst_case(row, Experiment(own, level))


def _row(whole: Settings, worst_case: bool) -> dict[str, Any]:
    level = COMMAND_OF_LEVEL[whole.measurement.level]
    settings = at_level(whole, level, complete)
    if level == "ettr":
        row = _predicted(settings)
    else:
        if level == "simulate":
            run = prepare_simulation(settings, False, threads=1)
        else:
            run = prepare_loopback(settings, False, complete)
        run.work()
        row = measured_row(run.summary())
    return completed(row, settings.replace(level=whole.measurement.level), worst_case)


def refusal_row(error: setting_error) -> dict[str, Any]:
    return {"skipped": with_flags(str(error)), "refusal": [error.setting, error.problem]}


def run_point(given: dict[str, Any], plugins: list[Plugin], worst_case: bool) -> dict[str, Any]:
    for plugin in plugins:
        if plugin not in plugins_run():
            run_plugin(plugin)
    try:
        return _row(Settings.of(given).replace(no_log=True), worst_case)
    except setting_error as error:
        return refusal_row(error)
