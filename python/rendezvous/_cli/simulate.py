# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulate subcommand."""

from __future__ import annotations

import argparse

from .. import _bindings as rv
from . import values
from .command import Command, add_check, add_overwrite, as_argument, opening_files
from .experiment import Experiment, clock_settings
from .options import Settings
from .output import Result
from .running import run_simulation
from .summaries import measurement_result


def make_simulation(settings: Settings, overwrite: bool) -> rv.simulation:
    experiment = Experiment(settings, "full")
    with opening_files():
        return rv.simulation(
            experiment.model,
            experiment.policy,
            experiment.node.replace(max_slots=experiment.max_slots()),
            clock_settings(settings),
            peer_policy=experiment.peer_policy,
            log=settings["log"] or "",
            overwrite=overwrite,
        )


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    simulation = make_simulation(settings, arguments.overwrite)
    summary = run_simulation(simulation, settings["trials"], arguments.threads)
    return measurement_result([summary], simulation.path())


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    add_check(parser)
    add_overwrite(parser)
    parser.add_argument(
        "--threads",
        metavar="N",
        type=as_argument(values.whole(1, 1024)),
        default=0,
        help="the result is the same for any number (default: every core)",
    )


COMMAND = Command(
    "simulate",
    "measure TTR slot by slot, with no samples",
    ("channel model", "policy", "search", "slots", "measurement", "timing"),
    _run,
    _add_arguments,
)
