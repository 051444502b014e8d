# SPDX-License-Identifier: GPL-3.0-or-later
"""The sweep subcommand."""

from __future__ import annotations

import argparse
import os
from concurrent.futures import Executor

from .._sweeps.sweep import Sweep
from .._sweeps.workers import cluster_workers, local_workers, usable_cores
from .._files.output_file import OutputFile
from .._files.sweep_grid import read_axes
from .._files.sweep_journal import Journal
from .._files.sweep_table import SweepTable, as_csv
from .._plots.style import image_format, render
from .._plots.sweep import plot_sweep
from .._settings import values
from .._settings.settings import Settings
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


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    if not arguments.scenario:
        raise ValueError("--scenario: is required, and must have a `sweep` section")
    # A flag fixes a setting that the scenario sweeps.
    axes = [
        axis
        for axis in read_axes(arguments.scenario)
        if getattr(arguments, axis.name, None) is None
    ]
    if not axes:
        raise ValueError("--scenario: the flags leave nothing to sweep")
    sweep = Sweep(settings, axes)
    if arguments.check and all(point.get("level", "exact") == "exact" for point in sweep.points):
        raise ValueError("--check: needs trials to judge; give --level simulate or loopback")
    warn_of_unused_plugins(sweep.points[0])
    stem = os.path.splitext(arguments.csv or os.path.basename(arguments.scenario))[0]
    output = OutputFile("--csv", arguments.csv or stem + ".csv", arguments.overwrite)
    plot = OutputFile("--plot", arguments.plot or stem + ".png", arguments.overwrite)
    kind = image_format(plot.path)

    with opening_files():
        journal = Journal(output.path + ".progress", sweep.fingerprint(), arguments.overwrite)
    resumed = len(journal.rows)
    if resumed:
        note(f"resuming, with {resumed:,} of {len(sweep.points):,} points done")
    try:
        with cluster_workers(arguments.scheduler) if arguments.scheduler else local_workers(
            arguments.jobs
        ) as workers:
            _run_missing(sweep, journal, workers)
    except BaseException:
        journal.close(keep=bool(journal.rows))
        raise

    rows = [journal.rows[index] for index in range(len(sweep.points))]
    results = SweepTable(axes, rows)
    plot.write(render(plot_sweep(results), kind))
    output.write(as_csv(results))
    journal.close(keep=False)

    disagreeing = sum(row.get("verdict") == "disagrees" for row in rows)
    inconclusive = sum(row.get("verdict") == "inconclusive" for row in rows)
    points = f"{len(rows):,}; {disagreeing:,} disagree with their prediction"
    points += f"; {inconclusive:,} have no verdict (see that column)" * bool(inconclusive)
    if missing := sum(row.get("ettr") is None for row in rows):
        points += f"; {missing:,} have no ETTR, as a node learns or trials are too long to follow"
    data = {
        "p": None,
        "ettr": None,
        "points": len(rows),
        "resumed": resumed,
        "disagreeing": disagreeing,
        "inconclusive": inconclusive,
        "csv": output.path,
        "plot": plot.path,
    }
    text = table([("Points", points), ("Table", output.path), ("Plot", plot.path)])
    return Result(data, text, not disagreeing and not inconclusive)


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--csv", metavar="FILE", help="the table (default: the scenario's name)")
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
    "run every combination of a scenario's swept settings",
    ('--scenario compare.yaml', '--scenario compare.yaml --level simulate --check'),
    "scenario level csv plot jobs check trials json",
    _run,
    _add_arguments,
)
