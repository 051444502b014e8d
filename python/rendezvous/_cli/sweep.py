# SPDX-License-Identifier: GPL-3.0-or-later
"""The sweep subcommand."""

from __future__ import annotations

import argparse
import os
from concurrent.futures import Executor

from .._errors import setting_error
from .._sweeps.sweep import Sweep
from .._sweeps.workers import cluster_workers, local_workers, usable_cores
from .._files.output_file import OutputFile
from .._files.sweep_grid import Axis, checked, grid, labels_of, parse_vary, read_axes
from .._files.sweep_journal import Journal
from .._files.sweep_table import as_csv
from .._plots.metrics import METRICS
from .._plots.scales import SCALES, X_SCALES
from .._plots.style import image_format, render
from .._plots.sweep import Layout, plot_sweep
from .._settings import values
from .._settings.naming import in_words
from .._settings.settings import DECLARED, Settings
from .._text.formats import note, table
from .command import Command, add_check, as_argument, opening_files, warn_of_unused_plugins
from .output import Result
from .progress import interruptible, progress_bar


def _run_missing(sweep: Sweep, journal: Journal, workers: Executor) -> None:
    total = len(sweep.points)
    with interruptible() as interrupted, progress_bar(total, " points", len(journal.rows)) as bar:
        for index, row in sweep.run(workers, journal.rows, interrupted.is_set):
            journal.add(index, row)
            bar.update()
    if interrupted.is_set():
        raise RuntimeError(
            f"interrupted after {len(journal.rows):,} of {total:,} points; "
            "run the same command to resume"
        )


def _fixed(axis: Axis, settings: Settings, flags: list[str]) -> Axis:
    """The steps of a scenario's axis that agree with the flags for some of its settings."""
    steps = [
        step
        for step in axis.steps
        if all((e := step[name]) and e.value == settings.entries[name].value for name in flags)
    ]
    if not steps:
        raise setting_error(
            flags[0],
            f"the scenario sweeps {in_words(list(axis.names))} together, and never "
            "with this value"
        )
    return Axis(axis.names, steps)


def _axes(settings: Settings, arguments: argparse.Namespace) -> list[Axis]:
    """A flag fixes a setting that the scenario sweeps, and --vary replaces its axis."""
    varied = [parse_vary(text) for text in arguments.vary or []]
    if not varied and not arguments.scenario:
        raise ValueError(
            "sweep needs --vary, such as --vary channels=5,10,20, or a --scenario with a `sweep` "
            "section"
        )
    names = {name for axis in varied for name in axis.names}
    flags = {name for name in DECLARED if getattr(arguments, name, None) is not None}
    if both := names & flags:
        raise setting_error(min(both), "is also in --vary; give it only once")
    axes = []
    for axis in read_axes(arguments.scenario, not varied) if arguments.scenario else []:
        if left := [name for name in axis.names if name not in names | flags]:
            if names.intersection(axis.names):
                together = in_words(list(axis.names))
                raise ValueError(f"--vary: the scenario sweeps {together} together; add {left[0]}")
            axes.append(_fixed(axis, settings, [name for name in axis.names if name in flags]))
    if not axes + varied:
        raise ValueError("--scenario: the flags leave nothing to sweep")
    return checked(axes + varied, "--vary")


def _outputs(arguments: argparse.Namespace) -> tuple[OutputFile, OutputFile]:
    """The table and the plot."""
    named = arguments.csv or (arguments.vary and arguments.plot)
    stem = os.path.splitext(named or os.path.basename(arguments.scenario or "sweep"))[0]
    if arguments.plot:
        OutputFile("--plot", arguments.plot, True)  # the table may only have followed its name
    output = OutputFile("--csv", arguments.csv or stem + ".csv", arguments.overwrite)
    plot = OutputFile("--plot", arguments.plot or stem + ".png", arguments.overwrite)
    if os.path.realpath(output.path) == os.path.realpath(plot.path):
        raise ValueError(f"--csv: {output.path} is also the plot's name")
    return output, plot


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    axes = _axes(settings, arguments)
    sweep = Sweep(settings, axes, arguments.worst_case or arguments.metric in ("mttr", "mcttr"))
    if all(point.get("level", "exact") == "exact" for point in sweep.points):
        if arguments.check:
            raise ValueError("--check: needs trials to judge; give --level simulate or loopback")
        if arguments.metric == "max":
            raise ValueError(
                "--metric: max is the longest of some trials; give --level simulate, or "
                "--metric mttr for the worst case"
            )
    Layout([axis.names for axis in axes], [*map(labels_of, grid(axes))], arguments.x_scale)
    warn_of_unused_plugins(sweep.points[0])
    output, plot = _outputs(arguments)
    kind = image_format(plot.path)

    with opening_files():
        journal = Journal(output.path + ".progress", sweep.fingerprint(), arguments.overwrite)
    resumed = len(journal.rows)
    if resumed:
        note(f"resuming, with {resumed:,} of {len(sweep.points):,} points done")
    try:
        with (
            cluster_workers(arguments.scheduler)
            if arguments.scheduler
            else local_workers(arguments.jobs)
        ) as workers:
            _run_missing(sweep, journal, workers)
        results = sweep.table(journal.rows)
    except BaseException:
        journal.close(keep=not all(row.get("skipped") for row in journal.rows.values()))
        raise

    scales = {"x_scale": arguments.x_scale, "y_scale": arguments.y_scale}
    plot.write(render(plot_sweep(results, metric=arguments.metric, **scales), kind))
    output.write(as_csv(results))
    journal.close(keep=False)

    rows = [row for row in results.rows if not row.get("skipped")]
    skipped = len(results.rows) - len(rows)
    disagreeing = sum(row.get("verdict") == "disagrees" for row in rows)
    inconclusive = sum(row.get("verdict") == "inconclusive" for row in rows)
    points = f"{len(results.rows):,}" + (
        f"; {skipped:,} skipped (see that column)" if skipped else ""
    )
    if any("verdict" in row for row in rows):
        points += f"; {disagreeing:,} disagree with their prediction"
    points += f"; {inconclusive:,} have no verdict (see that column)" if inconclusive else ""
    if censored := sum(bool(row.get("censored")) for row in rows):
        points += f"; {censored:,} have censored trials (see --max-slots)"
    if missing := sum(row.get("ettr") is None for row in rows):
        points += f"; {missing:,} have no ETTR, as a node learns or trials are too long to follow"
    if missing := sum(row.get("mttr", 0) is None for row in rows):
        points += f"; {missing:,} have no worst case (see the column note)"
    data = {
        "p": None,
        "ettr": None,
        "points": len(results.rows),
        "skipped": skipped,
        "resumed": resumed,
        "disagreeing": disagreeing,
        "inconclusive": inconclusive,
        "csv": output.path,
        "plot": plot.path,
    }
    lines = [("First model", sweep.first_model)] if sweep.first_model else []
    text = table([*lines, ("Points", points), ("Table", output.path), ("Plot", plot.path)])
    return Result(data, text, not disagreeing and not inconclusive)


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--vary",
        metavar="NAME=A,B,C",
        action="append",
        help="sweep this setting; repeat it for more. Put a value that has commas in brackets, as "
        "in r=[0.1,1],[0.5,1]. Settings change together as in channels:set-sizes=10:5,20:10",
    )
    parser.add_argument(
        "--metric",
        metavar="METRIC",
        type=as_argument(values.choice(*METRICS)),
        default="mean",
        help=f"plot {', '.join(METRICS)} (default: mean)",
    )
    parser.add_argument(
        "--worst-case",
        action="store_true",
        help="add the MTTR and the MCTTR to the table, as --metric mttr and mcttr do",
    )
    for flag, scales, more in (
        ("--x-scale", X_SCALES, "; near-one is the logarithm of 1 - x"),
        ("--y-scale", SCALES, ""),
    ):
        parser.add_argument(
            flag,
            metavar="SCALE",
            type=as_argument(values.choice(*scales)),
            help=f"one of {', '.join(scales)}{more} (default: to suit)",
        )
    parser.add_argument(
        "--csv",
        metavar="FILE",
        help="the table (default: with --vary the plot's name; or the scenario's, or sweep.csv)",
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="PNG, SVG or PDF (default: the table's name)"
    )
    parser.add_argument(
        "--jobs",
        metavar="N",
        type=as_argument(values.whole(1, 1024)),
        default=usable_cores(),
        help="local processes (default: one per core)",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="use this Dask cluster instead")
    add_check(parser)


COMMAND = Command(
    "sweep",
    "run every combination of some settings, and plot them",
    (
        "--rho 1 --vary channels=4,8,16 --vary policy=uniform,arch",
        "--scenario compare.yaml --level simulate --check",
    ),
    "vary scenario level metric csv plot jobs check trials json",
    _run,
    _add_arguments,
)
