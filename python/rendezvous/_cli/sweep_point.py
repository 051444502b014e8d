# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs one point of a sweep. Workers, local or on a cluster, come here."""

from __future__ import annotations

import os
from typing import Any

from .experiment import Experiment
from .loopback import make_flowgraph
from .options import Settings
from .simulate import make_simulation

COLUMNS = (
    "ettr",
    "prediction",
    "mean_ttr",
    "ci95_low",
    "ci95_high",
    "trials",
    "censored",
    "max_slots",
    "verdict",
    "slot_efficiency",
    "p",
)


def run_point(given: dict[str, Any]) -> dict[str, Any]:
    settings = Settings({**given, "log": os.devnull}, {})
    if settings["level"] == "exact":
        experiment = Experiment(settings, "full")
        row = {"p": experiment.policy.p, "slot_efficiency": experiment.node.slot_efficiency}
        if not experiment.has_formula() or settings["slot_offset"] or settings["clock_ppm"]:
            return {**row, "prediction": "none"}
        ttr = experiment.distribution()
        return {**row, "ettr": ttr.mean(), "prediction": "formula" if ttr.exact() else "simulation"}

    if settings["level"] == "simulate":
        simulation = make_simulation(settings, False)
        simulation.run(1)
        summary = simulation.summary()
    else:
        flowgraph = make_flowgraph(settings, False)
        flowgraph.run()
        summary = flowgraph.logger.summary()
    row = {name: getattr(summary, name) for name in COLUMNS if hasattr(summary, name)}
    return {
        **row,
        "ci95_low": summary.ci95[0],
        "ci95_high": summary.ci95[1],
        "p": summary.settings["nodes"][0]["p"],
    }
