# SPDX-License-Identifier: GPL-3.0-or-later
"""The loopback subcommand."""

from __future__ import annotations

import argparse

from .._runs.levels import prepare_loopback, warn_of_modem_limits
from .._settings.settings import Settings
from .command import Command, add_check, opening_files
from .measurement import measurement_result
from .output import Result
from .progress import run_with_progress


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    with opening_files():
        run = prepare_loopback(settings, arguments.overwrite, run_with_progress)
    warn_of_modem_limits(settings)
    summary = run_with_progress(run)
    return measurement_result([summary], summary.log)


COMMAND = Command(
    "loopback",
    "measure TTR in a flowgraph, through emulated channels",
    ("--omega 0.9 --trials 300 --check --no-log", "--scenario band.yaml --snr 0 --link"),
    "channels rho r omega policy nodes jammed trials snr log no-log check scenario json",
    _run,
    add_check,
)
