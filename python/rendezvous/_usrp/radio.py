# SPDX-License-Identifier: GPL-3.0-or-later
"""A node's radio, made of gr-uhd's own source and sink."""

from __future__ import annotations

from typing import Any

from gnuradio import gr

from .. import _bindings as rv
from .device import Device, DeviceOptions


def has_clipped(found: dict[str, Any], radio: rv.radio_settings) -> bool:
    """More often than a stray pulse would make it, by a frontend's findings."""
    return bool(found["clipped"] > 1e-4 * found["seconds"] * radio.device_rate)


class WiredDevice(gr.hier_block2):
    """A device that has been set up, behind its frontend."""

    def __init__(self, device: Device, frontend: rv.radio_frontend, wideband: bool = False) -> None:
        outputs = 2 if wideband else 1
        super().__init__(
            "usrp_radio",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signature(outputs, outputs, gr.sizeof_gr_complex),
        )
        self.source, self.sink, self.frontend = device.source, device.sink, frontend
        if wideband:
            self.connect(self.source, (self, 1))
        self.connect(self.source, (self.frontend, 0), self)
        self.connect(self, (self.frontend, 1), self.sink)
        self.msg_connect(self.sink, "async_msgs", self.frontend, "async_msgs")
        rv._lead_out_ports(self.to_basic_block(), frontend, ["plan"], ["status", "events"])


class usrp_radio(WiredDevice):
    """A USRP with a radio_frontend: it takes a node's bursts and gives its receive stream.

    Message input `plan` and outputs `status` and `events` are the frontend's. The gr-uhd
    blocks are the attributes `source` and `sink`. The device's clock and rate are chosen to
    suit it. Gains are in dB, and default to the middle of their range. Before anything is
    sent, it raises ValueError if the device cannot carry out the plan, and TimeoutError if
    the device does not lock. If the device cannot stream, the flowgraph's start() raises
    RuntimeError. The device is released once this block and its flowgraph are deleted.
    Until then a new usrp_radio on the same device shares its `source` and `sink`.

    `model` has states to impose on the link, and `network` a crowd and a jammer.

    With `wideband`, output 1 is the device's own stream, at source.get_samp_rate(). It has all
    the channels if the hops are in baseband.
    """

    def __init__(
        self,
        args: str,
        settings: rv.radio_settings,
        model: rv.channel_model | None = None,
        *,
        network: rv.imposed_network | None = None,
        rx_gain: float | None = None,
        tx_gain: float | None = None,
        rx_antenna: str = "RX2",
        tx_antenna: str = "TX/RX",
        clock_source: str = "",
        time_source: str = "",
        wideband: bool = False,
    ) -> None:
        device = Device(args)
        options = DeviceOptions(rx_gain, tx_gain, rx_antenna, tx_antenna, clock_source, time_source)
        frontend = device.frontend(device.set_up(settings, options), model, network)
        super().__init__(device, frontend.block, wideband)
        self._findings = frontend.findings


def join(flowgraph: gr.top_block, node: rv.node, radio: WiredDevice, logger: rv.ttr_logger) -> None:
    flowgraph.connect(node, radio, node)
    flowgraph.msg_connect(node, "plan", radio, "plan")
    flowgraph.msg_connect(radio, "status", node, "status")
    for block in (node, radio):
        flowgraph.msg_connect(block, "events", logger, "events")
