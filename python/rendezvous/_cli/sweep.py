# SPDX-License-Identifier: GPL-3.0-or-later
"""The sweep subcommand."""

from __future__ import annotations

import argparse
import csv
import hashlib
import io
import json
import os
import re
import sys
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Any, Callable

from tqdm import tqdm

from .. import _bindings as rv
from . import loopback, values
from .command import Command, add_overwrite, as_argument, opening_files
from .figures import image_format, render
from .models import make_model
from .options import OPTIONS, Settings
from .output import Result, note, table
from .output_file import OutputFile
from .running import interruptible
from .sweep_grid import grid, read_axes
from .sweep_journal import Journal
from .sweep_plot import draw_sweep
from .sweep_point import COLUMNS, run_point
from .sweep_workers import cluster_workers, local_workers

_MOST_IN_FLIGHT = 256


def _fingerprint(points: list[dict[str, Any]]) -> str:
    """Of all that decides the results, so that a resumed sweep is the same sweep."""
    digest = hashlib.sha256(json.dumps([rv.__version__, points], sort_keys=True).encode())
    files = {
        value
        for point in points
        for name, value in point.items()
        if OPTIONS[name].parse is values.path
    }
    for path in sorted(filter(os.path.isfile, files)):
        with open(path, "rb") as file:
            digest.update(file.read(2**27))
    return digest.hexdigest()


def _run_missing(
    points: list[dict[str, Any]], journal: Journal, workers: Executor, name: Callable[[int], str]
) -> None:
    missing = [index for index in reversed(range(len(points))) if index not in journal.rows]
    running: dict[Future[dict[str, Any]], int] = {}
    bar = tqdm(
        total=len(points),
        initial=len(journal.rows),
        unit=" points",
        leave=False,
        disable=not sys.stderr.isatty(),
    )
    with interruptible() as interrupted, bar:
        while missing or running:
            while missing and len(running) < _MOST_IN_FLIGHT:
                running[workers.submit(run_point, points[missing[-1]])] = missing[-1]
                missing.pop()
            for future in wait(running, 0.1, FIRST_COMPLETED).done:
                index = running.pop(future)
                try:
                    journal.add(index, future.result())
                except ValueError as error:
                    raise ValueError(f"{error} (at {name(index)})") from None
                except BrokenExecutor:
                    raise RuntimeError("a worker died; run the same command to resume") from None
                except OSError:
                    raise
                except Exception as error:  # a cluster has failures of its own
                    raise RuntimeError(f"{error} (at {name(index)})") from None
                bar.update()
            if interrupted.is_set():
                raise RuntimeError(
                    f"interrupted after {len(journal.rows):,} of {len(points):,} points; "
                    "run the same command to resume"
                )


def _cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula is marked as text."""
    if isinstance(value, list):
        return " ".join(f"{x:.6g}" for x in value)
    is_formula = isinstance(value, str) and value.lstrip()[:1] in tuple("=+-@")
    return (
        f"'{value}" if is_formula and not re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?", value) else value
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
    places = grid(axes)
    points = [
        settings.replace(**{axis.name: axis.values[k] for axis, k in zip(axes, place)}).given()
        for place in places
    ]

    def name(index: int) -> str:
        return ", ".join(f"{axis.name} {axis.labels[k]}" for axis, k in zip(axes, places[index]))

    for index, point in enumerate(points):
        try:
            if not point.keys() & {"trace", "joint", "states"}:
                make_model(Settings(point, {}))
        except ValueError as error:
            raise ValueError(f"{error} (at {name(index)})") from None
    stem = os.path.splitext(arguments.csv or os.path.basename(arguments.scenario))[0]
    output = OutputFile("--csv", arguments.csv or stem + ".csv", arguments.overwrite)
    plot = OutputFile("--plot", arguments.plot or stem + ".png", arguments.overwrite)
    kind = image_format(plot.path)

    with opening_files():
        journal = Journal(output.path + ".progress", _fingerprint(points), arguments.overwrite)
    resumed = len(journal.rows)
    if resumed:
        note(f"resuming, with {resumed:,} of {len(points):,} points done")
    try:
        with cluster_workers(arguments.scheduler) if arguments.scheduler else local_workers(
            arguments.jobs
        ) as workers:
            _run_missing(points, journal, workers, name)
    except BaseException:
        journal.close(keep=bool(journal.rows))
        raise

    rows = [journal.rows[index] for index in range(len(points))]
    columns = [column for column in COLUMNS if column not in (axis.name for axis in axes)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([axis.name for axis in axes] + columns)
    for place, row in zip(places, rows):
        labels = [axis.labels[k] for axis, k in zip(axes, place)]
        writer.writerow(map(_cell, labels + [row.get(column) for column in columns]))
    plot.write(render(draw_sweep(axes, places, rows), kind))
    output.write(text.getvalue())
    journal.close(keep=False)

    disagreeing = sum(row.get("verdict") == "disagrees" for row in rows)
    data = {
        "p": None,
        "ettr": None,
        "points": len(rows),
        "resumed": resumed,
        "disagreeing": disagreeing,
        "csv": output.path,
        "plot": plot.path,
    }
    return Result(
        data,
        table(
            [
                ("Points", f"{len(rows):,}; {disagreeing:,} disagree with their prediction"),
                ("Table", output.path),
                ("Plot", plot.path),
            ]
        ),
    )


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--csv", metavar="FILE", help="the table (default: the scenario's name)")
    parser.add_argument(
        "--plot", metavar="FILE", help="PNG, SVG or PDF (default: the table's name)"
    )
    parser.add_argument(
        "--jobs",
        metavar="N",
        type=as_argument(values.whole(1, 1024)),
        default=_usable_cores(),
        help="local processes (default: one per core)",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="use this Dask cluster instead")
    add_overwrite(parser)


COMMAND = Command(
    "sweep",
    "run every combination of a scenario's swept settings",
    ("sweep", *loopback.COMMAND.groups),
    _run,
    _add_arguments,
)
