# SPDX-License-Identifier: GPL-3.0-or-later
"""The report subcommand."""

from __future__ import annotations

import argparse
import os

from .. import _bindings as rv
from .command import Command, add_check, add_overwrite, opening_files
from .figures import image_format, render
from .options import Settings
from .output import Result, note
from .output_file import OutputFile
from .report_page import page
from .report_plots import PLOTS, draw
from .summaries import measurement_result

_CSV_HEADER = "segment,trial,ttr,censored,channel,link_time,faults\n"
_MOST_SEGMENTS_DRAWN = 100


def _is_one_end(segments: list[rv.summary]) -> bool:
    nodes = segments[0].settings["nodes"]
    return len(nodes) == 1 and nodes[0]["sync"] == "air"


def _outputs(arguments: argparse.Namespace) -> dict[str, OutputFile]:
    paths = {
        kind: getattr(arguments, kind)
        for kind in ("html", "plot", "csv")
        if getattr(arguments, kind)
    }
    taken = {os.path.realpath(log) for log in arguments.logs}
    for kind, path in paths.items():
        if os.path.realpath(path) in taken:
            raise ValueError(f"--{kind}: {path} is already one of this report's files")
        taken.add(os.path.realpath(path))
    if arguments.plot:
        image_format(arguments.plot)
    return {
        kind: OutputFile(f"--{kind}", path, arguments.overwrite) for kind, path in paths.items()
    }


def _run(_settings: Settings, arguments: argparse.Namespace) -> Result:
    outputs = _outputs(arguments)
    sources = [(os.fsencode(path), b"") for path in arguments.logs]
    with opening_files():
        logs = [rv.summarize_log(path) for path in arguments.logs]
    for path, segments in zip(arguments.logs, logs):
        if segments[-1].cut_last_line:
            note(f"the last line of {path} is cut short, and is left out")
    if len(logs) == 2 and all(map(_is_one_end, logs)):
        sources = [(sources[0][0], sources[1][0])]
        logs = [rv.summarize_log(arguments.logs[0], peer_path=arguments.logs[1])]
    summaries = [segment for segments in logs for segment in segments]
    name = ", ".join(arguments.logs)

    if arguments.html or arguments.plot:
        if len(summaries) > _MOST_SEGMENTS_DRAWN:
            raise ValueError(f"a page or a plot takes at most {_MOST_SEGMENTS_DRAWN} segments")
        drawn = list(
            zip(summaries, (curves for source in sources for curves in rv._read_curves(*source)))
        )
        if arguments.html:
            outputs["html"].write(page(drawn, name))
        if arguments.plot:
            outputs["plot"].write(
                render(draw(drawn, list(PLOTS.values())), image_format(arguments.plot))
            )
    if arguments.csv:
        firsts = [1 + sum(map(len, logs[:k])) for k in range(len(logs))]
        outputs["csv"].write(
            _CSV_HEADER
            + "".join(rv._trials_as_csv(*source, first) for source, first in zip(sources, firsts))
        )
    return measurement_result(summaries, name)


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "logs",
        metavar="LOG",
        nargs="+",
        help="the two hosts' logs of one radio experiment are merged",
    )
    parser.add_argument("--html", metavar="FILE", help="write one self-contained page")
    parser.add_argument("--plot", metavar="FILE", help="write the plots as PNG, SVG or PDF")
    parser.add_argument("--csv", metavar="FILE", help="write a row per trial")
    add_check(parser)
    add_overwrite(parser)


COMMAND = Command("report", "summarise logs, and draw them", (), _run, _add_arguments)
