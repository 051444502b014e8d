# SPDX-License-Identifier: GPL-3.0-or-later
"""The sweep subcommand."""

from __future__ import annotations

import argparse
import contextlib
import os
from typing import Any, Callable

from .._errors import message_of, setting_error
from .._sweeps.campaign import Campaign
from .._sweeps.rounds import HostsDiffer
from .._sweeps.sweep import Sweep
from .._sweeps.workers import cluster_workers, local_workers, usable_cores
from .._files.output_file import OutputFile
from .._files.sweep_grid import Axis, checked, grid, labels_of, parse_vary, read_axes
from .._files.sweep_journal import CAMPAIGN_JOURNAL, Journal, is_own_output, journal_in
from .._files.sweep_table import STOPPED, SweepTable, as_csv
from .._plots.scales import SCALES, X_SCALES
from .._plots.style import image_format, render
from .._plots.sweep import plot_sweep
from .._plots.sweep_layout import Layout, is_snr
from .._settings import values
from .._settings.naming import in_words
from .._settings.settings import DECLARED, Settings
from .._text.formats import note
from .best_point import rank_points
from .command import (
    Command,
    add_check,
    add_devices,
    as_argument,
    opening_files,
    warn_of_unused_plugins,
)
from .output import Result
from .progress import interruptible, progress_bar
from .sweep_output import add_plot_arguments, sweep_result


class _Progress:
    """Runs what is missing of a sweep, and has the rows so far."""

    def __init__(self, sweep: Sweep, journal: Journal, campaign: Campaign | None) -> None:
        self._sweep, self._journal, self._campaign = sweep, journal, campaign
        self._keys = sweep.keys()

    def off_radios(self) -> dict[int, dict[str, Any]]:
        kept = self._journal.rows
        return {index: kept[key] for index, key in self._keys.items() if key in kept}

    def rows(self) -> dict[int, dict[str, Any]]:
        return {**self.off_radios(), **(self._campaign.rows() if self._campaign else {})}

    def trials(self) -> int:
        return self._campaign.done() if self._campaign else 0

    def in_words(self) -> str:
        parts = [f"{len(self.off_radios()):,} of {len(self._keys):,} points"] if self._keys else []
        if self._campaign:
            parts.append(f"{self.trials():,} of {self._campaign.asked:,} trials on radios")
        return " and ".join(parts)

    def _run_points(self, arguments: argparse.Namespace, stop: Callable[[], bool]) -> None:
        done = self.off_radios()
        with contextlib.ExitStack() as stack:
            check: Callable[[], object] = bool
            if arguments.scheduler:
                workers, check = stack.enter_context(cluster_workers(arguments.scheduler))
            else:
                workers = stack.enter_context(local_workers(arguments.jobs))
            bar = stack.enter_context(progress_bar(len(self._keys), " points", len(done)))
            for index, row in self._sweep.run(workers, done, lambda: bool(check() or stop())):
                self._journal.add(self._keys[index], row)
                bar.update()

    def run(self, arguments: argparse.Namespace) -> None:
        with interruptible() as interrupted:
            if len(self.off_radios()) < len(self._keys):
                self._run_points(arguments, interrupted.is_set)
            if campaign := self._campaign:
                with progress_bar(campaign.asked, " trials", campaign.done()) as bar:

                    def should_stop() -> bool:
                        bar.update(self.trials() - bar.n)
                        return interrupted.is_set()

                    campaign.run(should_stop)
        if interrupted.is_set():
            raise RuntimeError("interrupted")


def _stopped(
    error: Exception, sweep: Sweep, progress: _Progress, journal: Journal, output: OutputFile
) -> Exception:
    """Writes the table of what is done, and returns the error with how to go on."""
    rows = progress.rows()
    has_results = any(not row.get("skipped") and row.get("trials") != 0 for row in rows.values())
    text, more = f"{STOPPED} {progress.in_words()}", ""
    if has_results:
        noted = {
            index: {**row, "note": "; ".join(filter(None, [row.get("note"), text]))}
            for index, row in rows.items()
        }
        with contextlib.suppress(OSError):  # the error may be a full disk
            journal.write(output, as_csv(SweepTable(sweep.axes, noted)))
            more = f", and {output.path} has the results so far"
    if not isinstance(error, (RuntimeError, OSError)):
        if more:
            note(text + more)
        return error
    when = "once that is put right, " if isinstance(error, HostsDiffer) else ""
    return RuntimeError(f"{message_of(error)}; {text}{more}; {when}run the same command to resume")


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
            f"the scenario sweeps {in_words(list(axis.names))} together, and never with this "
            "value; give a value that the scenario has"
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
        raise ValueError(
            "--scenario: the flags leave nothing to sweep, as they fix every setting that the "
            "scenario varies"
        )
    return checked(axes + varied, "--vary")


def _outputs(arguments: argparse.Namespace, on_radios: bool) -> tuple[OutputFile, OutputFile, str]:
    """The table, the plot, and a campaign's folder."""
    named = arguments.csv or (arguments.vary and arguments.plot)
    stem = os.path.splitext(named or os.path.basename(arguments.scenario or "sweep"))[0]
    csv, folder = arguments.csv or stem + ".csv", arguments.logs or stem + "-logs"
    journal = os.path.join(folder, CAMPAIGN_JOURNAL) if on_radios else csv + ".progress"
    if arguments.plot:
        OutputFile("--plot", arguments.plot, True)  # the table may only have followed its name
    output, plot = (
        OutputFile(flag, path, arguments.overwrite or is_own_output(journal, path))
        for flag, path in (("--csv", csv), ("--plot", arguments.plot or stem + ".png"))
    )
    if os.path.realpath(output.path) == os.path.realpath(plot.path):
        raise ValueError(f"--csv: {output.path} is also the plot's name; choose another name")
    return output, plot, folder


def _check_flags(sweep: Sweep, arguments: argparse.Namespace) -> None:
    if all(point.get("level", "exact") == "exact" for point in sweep.points):
        if arguments.check:
            raise ValueError("--check: needs trials to judge; give --level simulate or loopback")
        if arguments.metric == "max":
            raise ValueError(
                "--metric: max is the longest TTR measured, so it needs trials; give --level "
                "simulate, or --metric mttr for the worst case"
            )
    for name in () if sweep.on_radios else ("args", "node_id", "logs"):
        if getattr(arguments, name):
            raise ValueError(f"--{name.replace('_', '-')}: is for --level usrp")
    if is_snr(arguments.x) and not sweep.on_radios:
        raise ValueError("--x: only radios measure an SNR; give --level usrp")
    labels = [*map(labels_of, grid(sweep.axes))]
    Layout([axis.names for axis in sweep.axes], labels, arguments.x_scale, arguments.x)


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    metric = arguments.metric or "mean"
    axes = _axes(settings, arguments)
    sweep = Sweep(settings, axes, arguments.worst_case or metric in ("mttr", "mcttr"))
    _check_flags(sweep, arguments)
    warn_of_unused_plugins(sweep.points[0])
    output, plot, folder = _outputs(arguments, bool(sweep.on_radios))
    kind = image_format(plot.path)
    campaign = Campaign(sweep, arguments.args, arguments.node_id) if sweep.on_radios else None

    with opening_files():
        path = journal_in(folder) if campaign else output.path + ".progress"
        journal = Journal(path, arguments.overwrite)
        if campaign:
            campaign.use_folder(folder)
    progress = _Progress(sweep, journal, campaign)
    resumed = len(progress.off_radios())
    if resumed or progress.trials():
        note(f"resuming, with {progress.in_words()} done")
    try:
        try:
            progress.run(arguments)
        except (ValueError, RuntimeError, OSError) as error:
            raise _stopped(error, sweep, progress, journal, output) from None
        results = sweep.table(progress.rows())
        best, best_rows = rank_points(results, metric, arguments.x, arguments.max_duty_cycle)
    except BaseException:
        journal.close(keep=not all(row.get("skipped") for row in journal.rows.values()))
        with contextlib.suppress(OSError):
            os.rmdir(folder if campaign and not arguments.logs else "")  # if it is empty
        raise

    journal.write(output, as_csv(results))
    scales = {"x": arguments.x, "x_scale": arguments.x_scale, "y_scale": arguments.y_scale}
    scales["max_duty_cycle"] = arguments.max_duty_cycle
    journal.write(plot, render(plot_sweep(results, metric=metric, **scales), kind))
    journal.close(keep=bool(campaign))

    is_modelled = not campaign or settings.model.given().keys() - {"channels"}
    model = sweep.first_model if is_modelled else ""
    before = [("Model at point 1", model)] if model else []
    after = [*best_rows, ("Table", output.path), ("Plot", plot.path)]
    if campaign:
        after.append(("Logs", folder))
        if campaign.is_one_end:
            after.append(("Next", "for the verdicts, run gr_rendezvous report on both hosts' logs"))
    result = sweep_result(results, before, after)
    result.data.update(resumed=resumed, csv=output.path, plot=plot.path, **best)
    if campaign:
        result.data.update(logs=folder, air_seconds=campaign.air_seconds)
    if not result.data["complete"]:
        result.error = RuntimeError(
            "some points lack trials, as the nodes did not hear each other there; run the same "
            "command to try those again"
        )
    return result


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--vary",
        metavar="NAME=A,B,C",
        action="append",
        help="sweep this setting; repeat it for more. Put a value that has commas in brackets, as "
        "in r=[0.1,1],[0.5,1]. Write a range as overlap=1..8, rho=0.5..0.9/0.1 (steps of 0.1) or "
        "channels=4..64x2 (doubling). Sweep one element of a list as in 'r(0)=0,0.1'. To change "
        "settings together, join them with colons, as in channels:set-sizes=10:5,20:10",
    )
    add_plot_arguments(parser)
    parser.add_argument(
        "--max-duty-cycle",
        metavar="A[,B]",
        type=as_argument(values.duty_cycles),
        help="a limit on the share of the time for which a node is awake, such as 0.05 or 5%%; the "
        "sweep names the point with the lowest metric within this limit. With two values, A is for "
        "node 1 and B for the others",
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
            help=f"scale of this axis: one of {', '.join(scales)}{more} (default: chosen to suit "
            "the data)",
        )
    parser.add_argument(
        "--csv",
        metavar="FILE",
        help="where to write the table (default: named after --plot if --vary is given, or else "
        "after the scenario, or else sweep.csv)",
    )
    parser.add_argument(
        "--plot",
        metavar="FILE",
        help="write the plot as PNG, SVG or PDF (default: named after the table)",
    )
    parser.add_argument(
        "--jobs",
        metavar="N",
        type=as_argument(values.whole(1, 1024)),
        default=usable_cores(),
        help="number of local processes (default: one per core)",
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run the points on this Dask cluster"
    )
    add_devices(parser)
    text = (
        "of a sweep on radios; an interrupted sweep resumes from them (default: the table's name "
        "with -logs added)"
    )
    parser.add_argument("--logs", metavar="FOLDER", help=f"where to keep the trials {text}")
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
