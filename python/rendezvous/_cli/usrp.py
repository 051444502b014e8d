# SPDX-License-Identifier: GPL-3.0-or-later
"""The usrp subcommand."""

from __future__ import annotations

import argparse
import dataclasses
import os

from gnuradio import gr

from .. import _bindings as rv
from .._experiments.self_test import SelfTest
from .._usrp.device import DeviceOptions
from .._usrp.radio import join, usrp_radio
from .._usrp.virtual import is_virtual
from . import values
from .command import Command, add_check, add_overwrite, as_argument, opening_files
from .options import Settings
from .output import Result, note
from .radio_plan import RadioPlan
from .recording import Recording, replay
from .running import run_flowgraph
from .self_test import run_self_test
from .summaries import measurement_result

# Two radios on one host start together, so there is no need to wait long.
_ONE_HOST_WAIT_SECONDS = 15


def _devices(args: list[str] | None) -> list[str]:
    if not args or len(args) > 2:
        raise ValueError("--args: is required, once for one radio or twice for two on this host")
    if len(set(args)) < len(args):
        raise ValueError("--args: names the same device twice")
    if len(args) == 2 and all(is_virtual(a) and "air=" not in a for a in args):
        # Keeps other runs on this host out of the experiment.
        return [f"{a},air=process-{os.getpid()}" for a in args]
    return args


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    if arguments.replay:
        return replay(arguments.replay)
    if arguments.dry_run:
        return RadioPlan(settings).describe()
    devices = _devices(arguments.args)
    if len(devices) == 2 and "wait" not in settings:
        settings = settings.replace(wait=_ONE_HOST_WAIT_SECONDS)
    for name in settings.given():
        if len(devices) == 1 and name.startswith("peer_"):
            raise ValueError(f"{name}: is for two radios on one host; set it on the other host")
    plan = RadioPlan(settings)
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    names = (field.name for field in dataclasses.fields(DeviceOptions))
    options = {name: settings[name] for name in names if name in settings}
    if arguments.self_test:
        return run_self_test(SelfTest(devices, plan.radio, plan.node, DeviceOptions(**options)))

    suffixes = [""] if len(devices) == 1 else ["-1", "-2"]
    recordings = [
        Recording(arguments.record + suffix, plan.radio, arguments.overwrite)
        for suffix in suffixes
        if arguments.record
    ]
    with opening_files():
        logger = rv.ttr_logger(settings["log"] or "", arguments.overwrite)

    radios = [usrp_radio(args, plan.radio, plan.model, **options) for args in devices]
    if max(plan.radio.frequencies) * 5e-6 > 0.025 * plan.radio.sample_rate:
        note(
            "at this frequency, clocks 5 ppm apart are outside the detector's range; "
            "share a reference or raise --sample-rate"
        )
    flowgraph = gr.top_block("rendezvous_usrp")
    nodes = []
    for index, radio in enumerate(radios):
        node_id = arguments.node_id if len(radios) == 1 else index + 1
        node = rv.node(plan.policies[index], plan.node.replace(node_id=node_id))
        nodes.append(node)
        join(flowgraph, node, radio, logger)
        if recordings:
            recordings[index].attach(flowgraph, node, radio)

    try:
        summary = run_flowgraph(flowgraph, logger, plan.node.trials)
    finally:
        for recording in recordings:
            note(f"recorded {recording.finish()}")
    return measurement_result([summary], logger.path())


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--args",
        action="append",
        metavar="STR",
        help="UHD device arguments; twice for two radios on this host",
    )
    parser.add_argument(
        "--node-id",
        metavar="N",
        type=as_argument(values.whole(1, 2**24 - 1)),
        default=0,
        help="of a single radio; the two hosts' must differ (default: random)",
    )
    parser.add_argument("--dry-run", action="store_true", help="print the plan; open no device")
    parser.add_argument(
        "--self-test",
        action="store_true",
        help="transmit for a few seconds to check the radios, in place of the experiment",
    )
    parser.add_argument("--record", metavar="NAME", help="record the receive stream as SigMF")
    parser.add_argument("--replay", metavar="FILE", help="list the beacons in a SigMF recording")
    add_check(parser)
    add_overwrite(parser)


COMMAND = Command(
    "usrp",
    "measure TTR on USRPs, real or virtual",
    ("channel model", "policy", "search", "slots", "measurement", "handshake", "node", "device"),
    _run,
    _add_arguments,
)
