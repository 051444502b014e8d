# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a link that carries bytes."""

from __future__ import annotations

from typing import Any

from gnuradio import gr

from .. import _bindings as rv
from .._errors import setting_error
from .radio import usrp_radio

_KEEPALIVE_SLOTS = 9


def _held_on_radios(settings: rv.node_settings) -> rv.node_settings:
    """A keepalive or a lead that is at its default gets a value that suits a radio."""
    usual = rv.node_settings()
    held = settings.replace(goal="hold", sync="wire", trials=0)
    if held.keepalive_slots == usual.keepalive_slots:
        held = held.replace(keepalive_slots=_KEEPALIVE_SLOTS)
    if held.lead_slots == usual.lead_slots:
        held = held.replace(lead_slots=rv._radio_lead_slots(held))
    return held


class usrp_link(gr.hier_block2):
    """A node, a packet_modem and a usrp_radio: its attributes `node`, `modem` and `radio`.

    It has an input stream of bytes if `bytes_in`, and an output stream if `bytes_out`. The message
    ports `send`, `received` and `lost` are the modem's, and `link` and `channel` the node's.

    The policy is uniform by default. The node's goal is always "hold". Its keepalive is 9 slots
    and its lead is 50 ms, unless `settings` changes them. The arguments `node_id`, `peer_id` and
    `wait_seconds` override those in `settings`.
    `modulation`, `queue_bytes` and `reliable` are for the modem, and other keywords for the radio.
    """

    def __init__(
        self,
        args: str,
        radio_settings: rv.radio_settings,
        policy: rv.policy | None = None,
        settings: rv.node_settings | None = None,
        *,
        node_id: int = 0,
        peer_id: int = 0,
        wait_seconds: float | None = None,
        bytes_in: bool = False,
        bytes_out: bool = False,
        modulation: str = "automatic",
        queue_bytes: int = 2**20,
        reliable: bool | None = None,
        **radio: Any,
    ) -> None:
        inputs, outputs = (gr.io_signature(n, n, 1) for n in map(int, (bytes_in, bytes_out)))
        super().__init__("usrp_link", inputs, outputs)
        channels, rate = len(radio_settings.frequencies), radio_settings.sample_rate
        policy = policy or rv.policy.uniform(channels)
        if policy.channels != channels:
            raise setting_error("policy", f"must have the radio's {channels} channels")
        held = _held_on_radios((settings or rv.node_settings()).replace(sample_rate=rate))
        held = held.replace(node_id=node_id or held.node_id, peer_id=peer_id or held.peer_id)
        held = held.replace(wait_seconds=wait_seconds or held.wait_seconds)
        self.node = rv.node(policy, held)
        self.modem = rv.packet_modem(held, modulation, queue_bytes, reliable)
        self.radio = usrp_radio(args, radio_settings, **radio)

        self.connect(self.node, self.radio, self.node)
        self.msg_connect(self.node, "plan", self.radio, "plan")
        self.msg_connect(self.radio, "status", self.node, "status")
        self.msg_connect(self.modem, "data_out", self.node, "data_in")
        self.msg_connect(self.node, "data_out", self.modem, "data_in")
        self.msg_connect(self.node, "ready", self.modem, "ready")
        if bytes_in:
            self.connect(self, self.modem)
        if bytes_out:
            self.connect(self.modem, self)
        rv._lead_out_ports(self.to_basic_block(), self.modem, ["send"], ["received", "lost"])
        rv._lead_out_ports(self.to_basic_block(), self.node, [], ["link", "channel"])
