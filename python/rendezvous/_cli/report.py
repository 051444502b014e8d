# SPDX-License-Identifier: GPL-3.0-or-later
"""The report subcommand."""

from __future__ import annotations

import argparse
import os

from .. import _bindings as rv
from .._files.campaign_logs import LATEST_SWEEP, CampaignLogs
from .._files.discovery_logs import read_discovery
from .._files.log_heads import logs_in
from .._files.logs import Logs, check_segment, read_logs, trials_as_csv
from .._files.output_file import OutputFile
from .._files.sweep_journal import CAMPAIGN_JOURNAL
from .._files.sweep_table import as_csv
from .._plots.page import page
from .._plots.report import PANEL_NAMES, Drawn
from .._plots.scales import SCALES
from .._plots.style import image_format, render
from .._plots.sweep import plot_sweep
from .._settings import values
from .._settings.settings import Settings
from .._sweeps.point import campaign_table
from .._text.formats import note, printable, warn
from .command import Command, add_check, as_argument, opening_files
from .discovery import report_discovery
from .measurement import measurement_result, summary_data
from .output import Result
from .sweep_output import add_plot_arguments, sweep_result

_TITLES = {"html": "Page", "plot": "Plot", "csv": "Table"}


def _outputs(arguments: argparse.Namespace) -> dict[str, OutputFile]:
    paths = {
        kind: getattr(arguments, kind)
        for kind in ("html", "plot", "csv")
        if getattr(arguments, kind)
    }
    logs = [logs_in(name) if os.path.isdir(name) else [name] for name in arguments.logs]
    taken = {os.path.realpath(log) for names in logs for log in names}
    for kind, path in paths.items():
        in_campaign = os.path.exists(os.path.join(os.path.dirname(path), LATEST_SWEEP))
        if in_campaign and path.endswith((".jsonl", LATEST_SWEEP, CAMPAIGN_JOURNAL)):
            raise ValueError(
                f"--{kind}: {path} is a name that a campaign's folder needs; choose another name"
            )
        if os.path.realpath(path) in taken:
            raise ValueError(
                f"--{kind}: {path} is already one of this report's files; choose another name"
            )
        taken.add(os.path.realpath(path))
    if arguments.plot:
        image_format(arguments.plot)
    elif arguments.panel:
        raise ValueError("--panel: goes with --plot")
    if arguments.labels and not arguments.plot:
        raise ValueError("--labels: goes with --plot")
    return {
        kind: OutputFile(f"--{kind}", path, arguments.overwrite) for kind, path in paths.items()
    }


def _write_segments(
    segments: list[rv._segment], outputs: dict[str, OutputFile], arguments: argparse.Namespace
) -> None:
    if "html" in outputs or "plot" in outputs:
        drawn = Drawn(segments, arguments.labels)
        if "html" in outputs:
            outputs["html"].write(page(drawn, _name(arguments.logs)))
        if "plot" in outputs:
            figure = drawn.figure(arguments.panel, x_scale=arguments.x_scale)
            outputs["plot"].write(render(figure, image_format(arguments.plot)))
    if "csv" in outputs:
        outputs["csv"].write(trials_as_csv(segments, arguments.segment or 1, warn))


def _name(logs: list[str]) -> str:
    return ", ".join(logs) if len(logs) <= 8 else f"{logs[0]} and {len(logs) - 1:,} more"


def _report_sweep(
    logs: Logs,
    campaign: CampaignLogs,
    outputs: dict[str, OutputFile],
    arguments: argparse.Namespace,
) -> Result:
    results = campaign_table(campaign)
    written = [(_TITLES[kind], output.path) for kind, output in outputs.items()]
    csv, plot = outputs.pop("csv", None), None if arguments.panel else outputs.pop("plot", None)
    if plot:
        if arguments.labels:
            raise ValueError("--labels: goes with --panel, for the logs of a sweep")
        if arguments.metric in ("mttr", "mcttr"):
            raise ValueError("--metric: logs have no worst cases; plot the table that sweep wrote")
        options = {"x": arguments.x, "x_scale": arguments.x_scale}
        figure = plot_sweep(results, metric=arguments.metric or "mean", **options)
        plot.write(render(figure, image_format(plot.path)))
    _write_segments(logs.segments, outputs, arguments)
    if csv:
        csv.write(as_csv(results))
    if any(len(segment.summary.settings["nodes"]) == 1 for segment in logs.segments):
        written.append(("Next", "for the verdicts, add the other host's logs"))
    result = sweep_result(results, [], written)
    result.data.update(
        csv=arguments.csv,
        plot=arguments.plot,
        segments=[summary_data(segment.summary) for segment in logs.segments],
    )
    result.agrees = result.agrees and not campaign.hosts_differ
    return result


def _run(_settings: Settings, arguments: argparse.Namespace) -> Result:
    outputs = _outputs(arguments)
    with opening_files():
        found = read_discovery(arguments.logs)
    if found:
        return report_discovery(found, outputs, arguments, _name(arguments.logs))
    with opening_files():
        logs = read_logs(arguments.logs, with_trials="csv" in outputs)
    for text in logs.notes:
        note(printable(text))
    for summary in (each.summary for each in logs.segments if each.summary.cut_last_line):
        note(f"the last line of {summary.log} is cut short, and is left out")
    is_sweep = logs.campaign and not arguments.segment
    if not (is_sweep and arguments.plot and not arguments.panel):
        for flag in (flag for flag in ("x", "metric") if getattr(arguments, flag)):
            raise ValueError(f"--{flag}: goes with --plot, for the logs of a sweep")
        if arguments.x_scale and arguments.panel not in ("cdf", "links"):
            raise ValueError("--x-scale: goes with --panel cdf or links")
    if logs.campaign and is_sweep:
        return _report_sweep(logs, logs.campaign, outputs, arguments)
    segments = logs.segments
    if arguments.segment:
        segments = [segments[check_segment(arguments.segment, segments)]]
    if logs.campaign:
        warn(*map(printable, logs.campaign.remarks[logs.campaign.points.index(segments[0])]))
    _write_segments(segments, outputs, arguments)
    return measurement_result([segment.summary for segment in segments], _name(arguments.logs))


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "logs",
        metavar="LOG",
        nargs="+",
        help="a log, or a folder of logs; the logs that two hosts wrote of one run are merged",
    )
    parser.add_argument(
        "--html", metavar="FILE", help="write the report as one self-contained page"
    )
    parser.add_argument("--plot", metavar="FILE", help="write the plots as PNG, SVG or PDF")
    parser.add_argument(
        "--panel",
        metavar="PANEL",
        type=as_argument(values.choice(*PANEL_NAMES)),
        help=f"draw one of {', '.join(PANEL_NAMES)}; the panel fits a journal's column. The panels "
        "cdf and links (the edges found) draw all the logs on one plot",
    )
    parser.add_argument(
        "--x-scale",
        metavar="|".join(SCALES),
        type=as_argument(values.choice(*SCALES)),
        help="scale of the x axis, in the panel cdf or links or in a sweep's plot (default: chosen "
        "to suit the data)",
    )
    parser.add_argument(
        "--labels",
        metavar="A;B",
        type=lambda text: [label.strip() for label in text.split(";")],
        help="names of the logs in the plot, separated by semicolons (default: the settings that "
        "differ between them)",
    )
    parser.add_argument(
        "--segment",
        metavar="N",
        type=as_argument(values.whole(1)),
        help="report only this segment, counting from 1",
    )
    parser.add_argument("--csv", metavar="FILE", help="write a row per trial, or a sweep's table")
    add_plot_arguments(parser, " of a sweep")
    add_check(parser)


COMMAND = Command(
    "report",
    "summarise logs, and draw them",
    ("run.jsonl --html run.html", "a.jsonl b.jsonl --plot both.pdf --panel cdf"),
    "html plot panel segment csv check json",
    _run,
    _add_arguments,
    operands="LOG... ",
)
