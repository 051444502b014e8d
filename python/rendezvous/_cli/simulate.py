# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulate subcommand."""

from __future__ import annotations

import argparse

from .._runs.levels import prepare_simulation
from .._settings import values
from .._settings.settings import Settings
from .command import Command, add_check, as_argument, opening_files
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
    ("--channels 8 --rho 0.7 --trials 1e6", "--policy crseq --rho 1 --no-log"),
    "channels rho r omega policy nodes jammed trials seed log no-log check scenario json",
    _run,
    _add_arguments,
)
