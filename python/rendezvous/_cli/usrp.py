# SPDX-License-Identifier: GPL-3.0-or-later
"""The usrp subcommand."""

from __future__ import annotations

import argparse
import contextlib

from .._radios.plan import RadioPlan
from .._radios.recording import Recording
from .._radios.run import RadioExperiment
from .._radios.replay import replay
from .._settings.settings import Settings
from .._text.formats import note, table
from .command import Command, add_check, add_devices, opening_files
from .dry_run import describe_plan
from .measurement import measurement_result
from .output import Result
from .progress import run_with_progress
from .self_test import run_self_test


def _replay(name: str, settings: Settings) -> Result:
    beacons, searched = replay(name, settings)
    rows = [("Time (s)", "Node", "Network", "Channel", "SNR (dB)", "Offset (Hz)")] + [
        (
            f"{b['time']:.6f}",
            str(b["node_id"]),
            str(b["network_id"]),
            str(b["channel"]),
            f"{b['snr_db']:.1f}",
            f"{b['cfo_hz']:.0f}",
        )
        for b in beacons
    ]
    return Result(
        {"p": None, "ettr": None, "beacons": beacons, "searched": searched},
        f"{table(rows)}\n{len(beacons):,} beacons; searched {searched}",
    )


def _finish(recording: Recording) -> None:
    if name := recording.finish():
        note(f"recorded {name}")


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    if arguments.with_peer and not arguments.self_test:
        raise ValueError("--with-peer: goes with --self-test")
    if arguments.replay:
        return _replay(arguments.replay, settings)
    if settings.samples.given():
        raise ValueError("--iq-format, --iq-rate and --iq-freq describe the file of --replay")
    if arguments.dry_run:
        return describe_plan(RadioPlan(settings))
    experiment = RadioExperiment(settings, arguments.args or [])
    if arguments.self_test:
        return run_self_test(lambda: experiment.self_test(arguments.with_peer))
    if arguments.record:
        experiment.record(arguments.record, arguments.overwrite)
    with opening_files():
        logger = experiment.logger(arguments.overwrite)
    run = experiment.prepare(logger, arguments.node_id)
    try:
        summary = run_with_progress(run)
    finally:
        with contextlib.ExitStack() as each:  # one that fails must not keep the other unfinished
            for recording in reversed(experiment.recordings):
                each.callback(_finish, recording)
    return measurement_result([summary], summary.log)


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    add_devices(parser)
    parser.add_argument("--dry-run", action="store_true", help="print the plan; open no device")
    parser.add_argument(
        "--self-test",
        action="store_true",
        help="check the radios; it transmits for a few seconds, in place of the experiment",
    )
    parser.add_argument(
        "--with-peer",
        action="store_true",
        help="with --self-test on each of two hosts: wait for the other host, and test the radio "
        "link",
    )
    parser.add_argument("--record", metavar="NAME", help="record the receive stream as SigMF")
    parser.add_argument("--replay", metavar="FILE", help="list the beacons in SigMF, WAV or raw IQ")
    add_check(parser)


COMMAND = Command(
    "usrp",
    "measure TTR on USRPs, real or virtual",
    ('--freq 2.45e9 --channels 4 --dry-run', '--freq 2.45e9 --args serial=31A2B3C --self-test'),
    "args freq channels hop rx-gain tx-gain trials dry-run self-test scenario json",
    _run,
    _add_arguments,
)
