# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs one point of a sweep. Workers, local or on a cluster, come here."""

from __future__ import annotations

from typing import Any

from .._files.sweep_table import COLUMNS
from .._settings.settings import Settings
from .._settings.plugins import Plugin, plugins_run, run_plugin
from .._text.formats import known
from .._runs.experiment import Experiment
from .._runs.levels import COMMAND_OF_LEVEL, at_level, prepare_loopback, prepare_simulation
from .._runs.running import complete


def run_point(given: dict[str, Any], plugins: list[Plugin]) -> dict[str, Any]:
    for plugin in plugins:
        if plugin not in plugins_run():
            run_plugin(plugin)
    whole = Settings.of(given).replace(no_log=True)
    level = COMMAND_OF_LEVEL[whole.measurement.level]
    settings = at_level(whole, level, complete)
    if level == "ettr":
        experiment = Experiment(settings, "full")
        row = {"p": experiment.policy.p, "slot_efficiency": experiment.node.slot_efficiency}
        if experiment.learns():
            return {**row, "prediction": "none"}
        experiment.warn_of_policies()
        ttr = experiment.predicted()
        if deadline := settings.search.deadline:
            row["miss_probability"] = known(float(ttr.survival(deadline)))
        if known(ttr.mean()) is not None:
            row.update(ettr=ttr.mean(), ettr_standard_error=ttr.standard_error())
        return {**row, "prediction": "formula" if ttr.exact() else "simulation"}

    if level == "simulate":
        run = prepare_simulation(settings, False, threads=1)
    else:
        run = prepare_loopback(settings, False, complete)
    run.work()
    summary = run.summary()
    low, high = summary.ci95 or (None, None)
    factor_low, factor_high = summary.r_factor_ci95 or (None, None)
    row = {name: getattr(summary, name) for name in COLUMNS if hasattr(summary, name)}
    return {
        **row,
        "ettr_standard_error": summary.ettr and summary.ettr_standard_error,
        "ci95_low": low,
        "ci95_high": high,
        "r_factor_low": factor_low,
        "r_factor_high": factor_high,
        "p": summary.settings["nodes"][0]["p"],
    }
