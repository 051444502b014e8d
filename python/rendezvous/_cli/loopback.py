# SPDX-License-Identifier: GPL-3.0-or-later
"""The loopback subcommand."""

from __future__ import annotations

import argparse
import math

from .. import _bindings as rv
from .._loopback import loopback
from .command import Command, add_check, add_overwrite, opening_files
from .emulation import emulator_settings, is_physical, measure_r, with_placeholder_r
from .experiment import Experiment
from .options import Settings
from .output import Result, note
from .running import run_flowgraph
from .summaries import measurement_result

# Below the first the modem starts to lose beacons, and below the second it loses all.
_CLEAN_SNR_DB = 0.0
_DEAF_SNR_DB = -10.0
_CALIBRATION_TRIALS = 5000
# A quarter of an hour or so.
_MANY_SLOTS = 5e6


def _max_slots(experiment: Experiment, emulator: rv.emulator_settings) -> int:
    deaf = emulator.snr_db < _DEAF_SNR_DB and not emulator.states
    if deaf and "max_slots" not in experiment.settings:
        return 20
    return experiment.max_slots()


def _lead_slots(settings: Settings, max_slots: int) -> int:
    """Nodes that share trials need a lead of one slot more than they can drift apart."""
    apart = abs(settings["slot_offset"] + 1e-6 * settings["clock_ppm"] * (max_slots + 1024))
    needed = max(2, math.ceil(apart) + 1)
    if "lead_slots" in settings and settings["lead_slots"] < needed:
        raise ValueError(f"lead_slots: must be at least {needed} here")
    return int(settings["lead_slots"] or needed)


def make_flowgraph(settings: Settings, overwrite: bool) -> loopback:
    emulator = emulator_settings(settings)
    if is_physical(settings) and "r" not in settings:
        make_flowgraph(with_placeholder_r(settings), overwrite)
        note("calibrating the states first, as --r is not given")
        measured = measure_r(settings, _CALIBRATION_TRIALS)
        settings = settings.replace(r=measured.r, r_trials=measured.trials)
    experiment = Experiment(settings, "half")
    max_slots = _max_slots(experiment, emulator)
    node = experiment.node.replace(
        max_slots=max_slots,
        lead_slots=_lead_slots(settings, max_slots),
        goal="link" if settings["link"] else "meet",
    )
    slots = settings["trials"] * min(experiment.distribution().mean(), max_slots)
    if slots > _MANY_SLOTS:
        note(f"this will take up to {slots:.1g} slots; simulate runs them far faster")
    with opening_files():
        return loopback(
            experiment.model,
            experiment.policy,
            node,
            emulator,
            peer_policy=experiment.peer_policy,
            log=settings["log"] or "",
            overwrite=overwrite,
        )


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    flowgraph = make_flowgraph(settings, arguments.overwrite)
    if settings["snr"] < _CLEAN_SNR_DB and not is_physical(settings):
        note("at this SNR the modem loses beacons that the prediction counts on")
    if abs(settings["cfo"]) > 0.025 * settings["sample_rate"]:
        note("the detector searches carrier offsets of only 2.5% of the sample rate")
    summary = run_flowgraph(flowgraph, flowgraph.logger, settings["trials"])
    return measurement_result([summary], flowgraph.logger.path())


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    add_check(parser)
    add_overwrite(parser)


COMMAND = Command(
    "loopback",
    "measure TTR in a flowgraph, through emulated channels",
    (
        "channel model",
        "policy",
        "search",
        "slots",
        "measurement",
        "timing",
        "handshake",
        "node",
        "radio",
    ),
    _run,
    _add_arguments,
)
