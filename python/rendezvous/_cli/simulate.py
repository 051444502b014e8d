# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulate subcommand."""

from __future__ import annotations

import argparse

from .._experiments.levels import prepare_simulation
from .._settings import values
from .._settings.options import Settings
from .command import Command, add_check, add_overwrite, as_argument, opening_files
from .measurement import measurement_result
from .output import Result
from .progress import run_with_progress


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    with opening_files():
        run = prepare_simulation(settings, arguments.overwrite, arguments.threads)
    summary = run_with_progress(run)
    return measurement_result([summary], summary.log)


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
    ("channel model", "policy", "search", "slots", "measurement", "timing", "node"),
    _run,
    _add_arguments,
)
