# SPDX-License-Identifier: GPL-3.0-or-later
"""A node's radio, made of gr-uhd's own source and sink."""

from __future__ import annotations

import ctypes
import json
import pathlib
import re
from typing import Any

from gnuradio import gr

from . import _bindings as rv
from . import _usrp_limits as limits


def enable_virtual_usrp() -> str:
    """Lets UHD find `type=virtual` devices in this process.

    Returns the folder to put in UHD_MODULE_PATH for other programs.
    """
    folder = pathlib.Path(rv.__file__).parent / "uhd_modules"
    ctypes.CDLL(str(folder / "libvirtual_usrp.so"))
    return str(folder)


def is_virtual(args: str) -> bool:
    return bool(re.search(r"(^|,)\s*type\s*=\s*virtual\s*(,|$)", args))


def _uhd_cause(error: Exception) -> str:
    return re.sub(r"^(\w+Error: )+", "", " ".join(str(error).split()))


class usrp_radio(gr.hier_block2):
    """A USRP with a radio_frontend: it takes a node's bursts and gives its receive stream.

    Message input `plan` and outputs `status` and `events` are the frontend's. The gr-uhd
    blocks are the attributes `source` and `sink`. Gains are in dB, and default to the
    middle of their range. Raises ValueError, before anything is sent, if the device cannot
    carry out the plan.
    """

    def __init__(
        self,
        args: str,
        settings: rv.radio_settings,
        model: rv.channel_model | None = None,
        *,
        rx_gain: float | None = None,
        tx_gain: float | None = None,
        rx_antenna: str = "RX2",
        tx_antenna: str = "TX/RX",
        clock_source: str = "",
        time_source: str = "",
    ) -> None:
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("usrp_radio", stream, stream)
        if not args.strip(" ,"):
            raise ValueError("args: must name the device, as in serial=31A2B3C or type=virtual")
        if is_virtual(args):
            enable_virtual_usrp()
        # UHD is slow to load, and greets standard error when it does.
        from gnuradio import uhd

        try:
            self.source = uhd.usrp_source(args, uhd.stream_args("fc32", channels=[0]))
            self.sink = uhd.usrp_sink(args, uhd.stream_args("fc32", channels=[0]), "packet_len")
            if clock_source:
                self.source.set_clock_source(clock_source, 0)
            if time_source:
                self.source.set_time_source(time_source, 0)
            info = self.source.get_usrp_info()
            limits.check_hop_mode(settings.hop, info.get("mboard_id"), info.get("rx_subdev_name"))
            device = {
                "args": args,
                "motherboard": info.get("mboard_id"),
                "clock_source": self.source.get_clock_source(0),
                "rx": self._set_up(self.source, "rx", settings, rx_gain, rx_antenna),
                "tx": self._set_up(self.sink, "tx", settings, tx_gain, tx_antenna),
            }
        except RuntimeError as error:
            raise ValueError(f"args: {_uhd_cause(error)}") from None
        self.frontend = rv.radio_frontend(settings.replace(device=json.dumps(device)), model)

        self.connect(self.source, (self.frontend, 0), self)
        self.connect(self, (self.frontend, 1), self.sink)
        self.msg_connect(self.sink, "async_msgs", self.frontend, "async_msgs")
        self.message_port_register_hier_in("plan")
        self.msg_connect(self, "plan", self.frontend, "plan")
        for port in ("status", "events"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self.frontend, port, self, port)

    @staticmethod
    def _set_up(
        block: Any, way: str, settings: rv.radio_settings, gain: float | None, antenna: str
    ) -> dict[str, Any]:
        """The device coerces what it is given, so each value is read back."""
        band, widths, gains = (
            block.get_freq_range(),
            block.get_bandwidth_range(),
            block.get_gain_range(),
        )
        limits.check_band(settings, band.start(), band.stop(), widths.stop() or float("inf"))
        if gain is not None and not gains.start() <= gain <= gains.stop():
            raise ValueError(f"{way}_gain: must be from {gains.start():g} to {gains.stop():g} dB")
        if antenna not in block.get_antennas():
            raise ValueError(f"{way}_antenna: must be one of {', '.join(block.get_antennas())}")

        # A B2xx or an E3xx moves its clock to suit, so only asking shows what it can do.
        if not re.match("[BE]", block.get_usrp_info().get("mboard_id")):
            limits.check_rate(settings, block.get_samp_rates().clip(settings.device_rate, True))
        block.set_samp_rate(settings.device_rate)
        limits.check_rate(settings, block.get_samp_rate())
        if widths.start() < widths.stop():
            block.set_bandwidth(widths.clip(1.25 * settings.span))
        if settings.hop == "dsp" and settings.span > 0.8 * block.get_clock_rate(0):
            raise ValueError(
                "hop: the channels span more than the device's clock; raise "
                "master_clock_rate in the device arguments, or use fewer"
            )
        block.set_center_freq(settings.device_frequency)
        if abs(block.get_center_freq() - settings.device_frequency) > 1e-3 * settings.sample_rate:
            raise ValueError(
                f"frequencies: the device tuned to {block.get_center_freq():.0f} Hz, "
                f"not {settings.device_frequency:.0f}"
            )
        block.set_gain((gains.start() + gains.stop()) / 2 if gain is None else gain)
        block.set_antenna(antenna)
        return {"gain_db": block.get_gain(), "antenna": antenna}
