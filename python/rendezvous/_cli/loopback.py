# SPDX-License-Identifier: GPL-3.0-or-later
"""The loopback subcommand."""

from __future__ import annotations

import argparse

from .. import _bindings as rv
from .._loopback import loopback
from .command import Command, add_overwrite, opening_files
from .experiment import Experiment, default_max_slots
from .options import Settings
from .output import Result, note
from .running import run_flowgraph
from .summaries import measurement_result

# Below the first the modem starts to lose beacons, and below the second it loses all.
_CLEAN_SNR_DB = 0.0
_DEAF_SNR_DB = -7.0


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    experiment = Experiment(settings, "half")
    emulator = rv.emulator_settings(
        seed=settings["seed"], snr_db=settings["snr"], cfo_hz=settings["cfo"]
    )
    ttr = experiment.distribution()
    max_slots = settings["max_slots"] or (
        20 if emulator.snr_db < _DEAF_SNR_DB else default_max_slots(ttr)
    )
    with opening_files():
        flowgraph = loopback(
            experiment.model,
            experiment.policy,
            experiment.node.replace(max_slots=max_slots),
            emulator,
            peer_policy=experiment.peer_policy,
            log=settings["log"] or "",
            overwrite=arguments.overwrite,
        )
    if emulator.snr_db < _CLEAN_SNR_DB:
        note("at this SNR the modem loses beacons that the prediction counts on")
    summary = run_flowgraph(flowgraph, flowgraph.logger, settings["trials"])
    return measurement_result([summary], flowgraph.logger.path())


COMMAND = Command(
    "loopback",
    "measure TTR in a flowgraph, through emulated channels",
    ("channel model", "policy", "slots", "measurement", "radio"),
    _run,
    add_overwrite,
)
