# SPDX-License-Identifier: GPL-3.0-or-later
"""The report subcommand."""

from __future__ import annotations

import argparse

from .. import _bindings as rv
from .command import Command, opening_files
from .options import Settings
from .output import Result, note
from .summaries import measurement_result


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    with opening_files():
        segments = rv.summarize_log(arguments.logs)
    if segments[-1].cut_last_line:
        note(f"the last line of {arguments.logs} is cut short, and is left out")
    return measurement_result(segments, arguments.logs)


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("logs", metavar="LOG")


COMMAND = Command("report", "summarise a log", (), _run, _add_arguments)
