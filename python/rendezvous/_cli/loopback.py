# SPDX-License-Identifier: GPL-3.0-or-later
"""The loopback subcommand."""

from __future__ import annotations

import argparse

from .._experiments.levels import prepare_loopback, warn_of_modem_limits
from .._settings.options import Settings
from .command import Command, add_check, add_overwrite, opening_files
from .measurement import measurement_result
from .output import Result
from .progress import run_with_progress


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    with opening_files():
        run = prepare_loopback(settings, arguments.overwrite, run_with_progress)
    warn_of_modem_limits(settings)
    summary = run_with_progress(run)
    return measurement_result([summary], summary.log)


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
        "receiver",
        "radio",
    ),
    _run,
    _add_arguments,
)
