# SPDX-License-Identifier: GPL-3.0-or-later
"""The report subcommand."""

from __future__ import annotations

import argparse

from .. import _bindings as rv
from .command import Command, opening_files
from .options import Settings
from .output import Result, note
from .summaries import measurement_result


def _is_one_end(segments: list[rv.summary]) -> bool:
    nodes = segments[0].settings["nodes"]
    return len(nodes) == 1 and nodes[0]["sync"] == "air"


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    with opening_files():
        logs = [rv.summarize_log(path) for path in arguments.logs]
    for path, segments in zip(arguments.logs, logs):
        if segments[-1].cut_last_line:
            note(f"the last line of {path} is cut short, and is left out")
    if len(logs) == 2 and all(map(_is_one_end, logs)):
        logs = [rv.summarize_log(arguments.logs[0], peer_path=arguments.logs[1])]
    return measurement_result(
        [segment for segments in logs for segment in segments], ", ".join(arguments.logs)
    )


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("logs", metavar="LOG", nargs="+")


COMMAND = Command("report", "summarise a log", (), _run, _add_arguments)
