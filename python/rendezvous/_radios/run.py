# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into a run on one radio, or on two that share this host."""

from __future__ import annotations

import os
from typing import Any, Sequence

from gnuradio import gr

from .. import _bindings as rv
from .._errors import setting_error
from .._files.sweep_table import CLIPPED
from .._runs.levels import log_path
from .._settings.parts import Device
from .._settings.settings import Settings
from .._text.formats import note_once, warn
from .._usrp.device import DeviceOptions
from .._usrp.radio import has_clipped, join, usrp_radio
from .._usrp.virtual import on_their_own_air
from .plan import RadioPlan
from .recording import Recording
from .._runs.running import Run, flowgraph_run
from .self_test import SelfTest

_CLOCK_ERROR = 5e-6
# Two radios on one host start together, so there is no need to wait long.
_ONE_HOST_WAIT_SECONDS = 15


def checked_devices(args: Sequence[str]) -> list[str]:
    args = [args] if isinstance(args, str) else args
    if not args or len(args) > 2:
        raise ValueError("--args: is required, once for one radio or twice for two on this host")
    if len(set(args)) < len(args):
        raise ValueError("--args: names the same device twice")
    return on_their_own_air(args)


def device_options(device: Device) -> dict[str, Any]:
    """Those that are given, by the names of DeviceOptions. It also quietens UHD."""
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    return device.given()


class RadioExperiment:
    """Checked, with no device opened yet."""

    def __init__(self, settings: Settings, devices: Sequence[str]) -> None:
        self.devices = devices = checked_devices(devices)
        if len(devices) == 2 and "wait" not in settings.band:
            settings = settings.replace(wait=_ONE_HOST_WAIT_SECONDS)
        for name in settings.second.given() if len(devices) == 1 else ():
            raise setting_error(
                f"peer_{name}", "is for two radios on one host; set it on the other host"
            )
        if len(devices) == 1 and settings.measurement.no_log:
            warn("with no log there will be no verdict, because a verdict needs both hosts' logs")
        self.plan = RadioPlan(settings)
        self._log = log_path(settings)
        self.recordings: list[Recording] = []
        self.options = DeviceOptions(**device_options(settings.device))

    def self_test(self, with_peer: bool = False) -> SelfTest:
        if with_peer and len(self.devices) == 2:
            raise setting_error(
                "with_peer",
                "is for one radio on each of two hosts; leave it out when both radios are on this "
                "host",
            )
        return SelfTest(self.devices, self.plan.radio, self.plan.node, self.options, with_peer)

    def record(self, name: str, overwrite: bool) -> None:
        suffixes = [""] if len(self.devices) == 1 else ["-1", "-2"]
        self.recordings = [Recording(name + end, self.plan.radio, overwrite) for end in suffixes]

    def logger(self, overwrite: bool) -> rv.ttr_logger:
        return rv.ttr_logger(self._log, overwrite, self.plan.reference)

    def note_caveats(self) -> None:
        plan = self.plan
        offset = max(plan.radio.frequencies) * _CLOCK_ERROR
        if offset > rv._max_carrier_offset * plan.radio.sample_rate:
            note_once(
                f"at this frequency, clocks {1e6 * _CLOCK_ERROR:g} ppm apart are outside the "
                "detector's range; share a reference clock or raise --sample-rate"
            )
        if plan.caveat:
            note_once(plan.caveat)

    def prepare(self, logger: rv.ttr_logger, node_id: int = 0) -> Run:
        """`node_id` is for a single radio; two get the ids 1 and 2."""
        plan = self.plan
        radios = [
            usrp_radio(args, plan.radio, plan.model, network=plan.network, **vars(self.options))
            for args in self.devices
        ]
        self.note_caveats()
        flowgraph = gr.top_block("rendezvous_usrp")
        ids = [node_id] if len(radios) == 1 else [1, 2]
        nodes = [rv.node(p, plan.node.replace(node_id=k)) for k, p in zip(ids, plan.policies)]
        for node, radio in zip(nodes, radios):
            join(flowgraph, node, radio, logger)
        for recording, node, radio in zip(self.recordings, nodes, radios):
            recording.attach(flowgraph, node, radio)
        flowgraph.parts = nodes, radios  # it does not keep its Python blocks alive
        run = flowgraph_run(flowgraph, logger, plan.node.trials)
        run.has_failed = lambda: logger.error() or any(each.failure for each in self.recordings)
        summary = run.summary

        def warned_summary() -> rv.summary:
            if any(has_clipped(radio._findings(), plan.radio) for radio in radios):
                warn(CLIPPED)
            return summary()

        run.summary = warned_summary
        return run
