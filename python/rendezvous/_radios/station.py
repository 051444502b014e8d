# SPDX-License-Identifier: GPL-3.0-or-later
"""This host's radios, kept open from one short run to the next."""

from __future__ import annotations

import contextlib
import os
import secrets
from typing import Callable, Iterator, NamedTuple, Sequence

from gnuradio import gr

from .. import _bindings as rv
from .._errors import setting_error
from .._runs.running import watch
from .._usrp.device import Device, DeviceOptions
from .._usrp.radio import WiredDevice, has_clipped, join

# A roll call's numbers are below this.
NUMBERS = 2**24


class PeerLost(RuntimeError):
    """The radio works, but the other node is not heard, or does not hear."""


class DeviceFailure(RuntimeError):
    """Opening the device again may help."""


class SetUp(NamedTuple):
    radio: rv.radio_settings
    options: DeviceOptions
    model: rv.channel_model | None = None
    network: rv.imposed_network | None = None


class Node(NamedTuple):
    policy: rv.policy
    settings: rv.node_settings
    terms: rv._air_terms


class Answer(NamedTuple):
    numbers: list[int]
    is_first: bool  # by lot, of which the other host has the opposite


@contextlib.contextmanager
def failures_of_devices() -> Iterator[None]:
    try:
        yield
    except (RuntimeError, TimeoutError) as error:
        raise DeviceFailure(str(error)) from None
    except setting_error as error:
        if error.setting != "args":
            raise
        raise DeviceFailure(error.problem) from None


class Station:
    """A run returns early once `should_stop()`."""

    def __init__(self, devices: list[Device], should_stop: Callable[[], object]) -> None:
        self.devices, self._should_stop = devices, should_stop
        self.air_seconds = 0.0
        self.has_clipped = False  # in the last run

    def run(
        self, set_up: SetUp, nodes: Sequence[Node], logger: rv.ttr_logger, is_quiet: bool = False
    ) -> None:
        logger.set_log_level("off")  # a failure is reported once, by the exception
        blocks = [rv._air_node(node.policy, node.settings, node.terms, is_quiet) for node in nodes]
        flowgraph = gr.top_block("rendezvous_usrp")
        with failures_of_devices():
            frontends = [
                device.frontend(
                    device.set_up(set_up.radio, set_up.options), set_up.model, set_up.network
                )
                for device in self.devices
            ]
            radios = [WiredDevice(d, each.block) for d, each in zip(self.devices, frontends)]
            for block, radio in zip(blocks, radios):
                join(flowgraph, block, radio, logger)
            watch(flowgraph.run, flowgraph.stop, lambda: logger.error() or self._should_stop())
        found = [frontend.findings() for frontend in frontends]
        self.air_seconds += max(each["seconds"] for each in found)
        self.has_clipped = any(has_clipped(each, set_up.radio) for each in found)
        if error := logger.error():
            if any(each["has_stalled"] for each in found):
                raise DeviceFailure(error)
            raise (PeerLost if any(n.terms.lost_peer for n in nodes) else RuntimeError)(error)

    def roll_call(
        self,
        set_up: SetUp,
        settings: rv.node_settings,
        numbers: list[int],
        is_quiet: bool = False,
        topic: int = 0,
    ) -> Answer | None:
        """Gives the other node these numbers, and gets its own. None if it was stopped."""
        nodes = []
        first_id = 1 + secrets.randbelow(NUMBERS - 2)
        for node_id in range(first_id, first_id + len(self.devices)):
            terms = rv._air_terms()
            terms.to_tell, terms.topic = numbers, topic
            own = settings.replace(node_id=node_id, goal="meet")
            nodes.append(Node(rv.policy.uniform(len(set_up.radio.frequencies)), own, terms))
        self.run(SetUp(set_up.radio, set_up.options), nodes, rv.ttr_logger(os.devnull), is_quiet)
        terms = nodes[0].terms
        return Answer(terms.heard, first_id < terms.peer_id) if terms.heard else None
