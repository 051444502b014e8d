# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a USRP, and sets it up for a frequency plan."""

from __future__ import annotations

import contextlib
import json
import time
import weakref
from dataclasses import dataclass, replace
from typing import Any, Callable, Iterator

from gnuradio import gr

from .. import _bindings as rv
from .._errors import setting_error
from . import limits
from .errors import MORE_USB_MEMORY, blaming_args, cause_of, lacks_usb_memory
from .virtual import findable, parse_args

# The X4xx's names for the two connectors.
_ANTENNA_ALIASES = [{"TX/RX", "TX/RX0"}, {"RX2", "RX1"}]
_LOCK_SECONDS = 3.0
# They fit in the host's receive buffer, and are far more than a device's own holds.
_LINK_TEST_SAMPLES = 500_000
_LINK_TESTS = 3
# A device takes one streamer each way, and a second sink would take the first one's reports.
# So for as long as its blocks exist, by its name, serial and direction, they are used again.
_blocks: weakref.WeakValueDictionary[tuple[str, str, str], Any] = weakref.WeakValueDictionary()
_open: weakref.WeakSet[Device] = weakref.WeakSet()


@dataclass(frozen=True)
class DeviceOptions:
    rx_gain: float | None = None
    tx_gain: float | None = None
    rx_antenna: str = "RX2"
    tx_antenna: str = "TX/RX"
    clock_source: str = ""
    time_source: str = ""


def _choose(name: str, given: str, offered: list[str]) -> str:
    wanted = given.upper()
    aliases = {alias for names in _ANTENNA_ALIASES if wanted in names for alias in names}
    for spellings in ({wanted}, aliases):
        for choice in offered:
            if choice.upper() in spellings:
                return choice
    raise setting_error(name, f"must be one of {', '.join(offered)}")


def _wait_for_lock(sensor: Callable[[], Any], problem: str) -> None:
    deadline = time.monotonic() + _LOCK_SECONDS
    while not sensor().to_bool():
        if time.monotonic() > deadline:
            raise TimeoutError(problem)
        time.sleep(0.05)


def _frame_args(args: str, receive_frames: int) -> str:
    """Those that the user has not given."""
    sizes = limits.usb_frames(receive_frames).items()
    return "".join(f",{key}={count}" for key, count in sizes if key not in parse_args(args))


def _open_with_frames(args: str, open_source: Callable[[str], Any]) -> tuple[Any, str]:
    """A B2xx with buffers as large as fit, and the arguments that it took."""
    is_given = "num_recv_frames" in parse_args(args)
    frames = limits.usb_frames_that_fit()
    while True:
        sized = args + _frame_args(args, frames)
        try:
            source = open_source(sized)
            break
        except RuntimeError as error:
            if is_given or frames == limits.LEAST_USB_FRAMES or not lacks_usb_memory(error):
                raise
        # Half might only just fit, and leave nothing for sending.
        frames = max(frames // 4, limits.LEAST_USB_FRAMES)
    if frames < limits.MOST_USB_FRAMES and not is_given:
        gr.logger("usrp").warn(
            f"USB memory is short, so {args} gets {frames} receive frames and not "
            f"{limits.MOST_USB_FRAMES}, and will overflow sooner; {MORE_USB_MEMORY}"
        )
    return source, sized


class Device:
    """gr-uhd's `source` and `sink` on one USRP. Nothing here transmits.

    Call start() before each start of the flowgraph that has them.
    """

    def __init__(self, args: str, receive_only: bool = False) -> None:
        if not args.strip(" ,"):
            raise setting_error(
                "args", "must name the device, as in serial=31A2B3C or type=virtual"
            )
        address = findable(args)
        # UHD is slow to load, and greets standard error when it does.
        from gnuradio import uhd

        with blaming_args(args):
            stream = uhd.stream_args("fc32", channels=[0])
            self.source = uhd.usrp_source(address, stream, False)
            info = self.source.get_usrp_info()
            # Buffers are sized as a device is opened, and only then is its family known.
            if limits.is_usb(info.get("mboard_id")) and _frame_args(args, limits.MOST_USB_FRAMES):
                del self.source
                self.source, args = _open_with_frames(
                    args, lambda sized: uhd.usrp_source(findable(sized), stream, False)
                )
                address = findable(args)
            rx, tx = ((info.get("mboard_name"), info.get("mboard_serial"), w) for w in ("rx", "tx"))
            self.source = _blocks.setdefault(rx, self.source)
            self.ways = {"rx": self.source}
            if not receive_only:
                sink = _blocks.get(tx) or uhd.usrp_sink(address, stream, "packet_len")
                self.sink = self.ways["tx"] = _blocks[tx] = sink
        self.description: dict[str, Any] = {
            "args": args,
            "motherboard": info.get("mboard_id"),
            "daughterboard": info.get("rx_subdev_name"),
        }
        self._is_running: Callable[[], bool] = lambda: False
        self._refuse_if_in_use()
        _open.add(self)

    def set_up(self, settings: rv.radio_settings, options: DeviceOptions) -> rv.radio_settings:
        """Returns the settings as they were fitted to the device.

        Raises ValueError if it cannot carry them out, and TimeoutError if it does not lock.
        """
        with blaming_args(self.description["args"]):
            asked, able = settings, self._limits()
            settings = able.fit(asked)
            self.source.clear_command_time(0)
            self._set_reference(options)
            # A new clock or bandwidth can lose the tuning of both directions, so that is last.
            if self.source.get_clock_rate(0) != settings.clock_rate or limits.is_usb(
                self.description["motherboard"]
            ):
                self.source.set_clock_rate(settings.clock_rate, 0)
            for way in self.ways:
                self._set_rate(way, settings)
            for way in self.ways:
                self.description[way] = self._set_front_end(way, options)
            for way in self.ways:
                self._tune(way, settings)
        link = limits.slow_link(able.motherboard)
        if settings.device_rate > link.rate and not self._link_keeps_up():
            raise replace(able, link=link).refusal(asked)
        self._read_in_blocks(settings)
        self.description["rate"] = settings.device_rate
        return settings.replace(device=json.dumps(self.description))

    def start(self) -> None:
        """Raises RuntimeError with the device's message if it cannot stream.

        gr-uhd would do this in the scheduler's threads, where an error hangs the flowgraph.
        """
        from gnuradio import uhd

        command = uhd.stream_cmd_t(uhd.stream_mode_t.STREAM_MODE_START_CONTINUOUS)
        command.stream_now = True
        with self._starting():
            for block in self.ways.values():
                block.start()  # makes its streamer
            if limits.has_ad9361(self.description["motherboard"]):
                # Calibrating the transmitter, as that does, switches this off.
                self.source.set_auto_iq_balance(True, 0)
            self.source.issue_stream_cmd(command)

    def frontend(
        self,
        settings: rv.radio_settings,
        model: rv.channel_model | None,
        network: rv.imposed_network | None = None,
        thorough: bool = False,
    ) -> rv._device_frontend:
        """It starts the device whenever its flowgraph starts."""
        made = rv._device_frontend(settings, model, network, self.start, thorough)
        self._is_running = made.is_running
        return made

    def _refuse_if_in_use(self) -> None:
        if any(other.source is self.source and other._is_running() for other in list(_open)):
            raise RuntimeError(f"{self._name()} is in use by a flowgraph that is running")

    def _name(self) -> str:
        return f"the {self.description['motherboard']} ({self.description['args']})"

    @contextlib.contextmanager
    def _starting(self) -> Iterator[None]:
        self._refuse_if_in_use()
        try:
            yield
        except RuntimeError as error:
            raise RuntimeError(f"{self._name()} did not start: {cause_of(error)}") from None

    def _link_keeps_up(self) -> bool:
        """The host's own speed plays no part in so short a stream."""
        with self._starting():
            return any(
                len(self.source.finite_acquisition(_LINK_TEST_SAMPLES)) == _LINK_TEST_SAMPLES
                for _ in range(_LINK_TESTS)
            )

    def _read_in_blocks(self, settings: rv.radio_settings) -> None:
        """gr-uhd reads a packet in a call, which on gigabit Ethernet is only 363 samples."""
        beacon = rv._beacon_samples * settings.device_rate / settings.sample_rate
        self.source.set_recv_timeout(0.1, settings.hop != "baseband")
        self.source.set_max_noutput_items(max(round(2 * beacon), 2048))

    def gain_range(self, way: str) -> tuple[float, float]:
        gains = self.ways[way].get_gain_range()
        return gains.start(), gains.stop()

    def _limits(self) -> limits.Limits:
        bands = [block.get_freq_range() for block in self.ways.values()]
        return limits.Limits(
            self.description["motherboard"],
            self.description["daughterboard"],
            self.source.get_clock_rate(0),
            "master_clock_rate" in parse_args(self.description["args"]),
            (max(band.start() for band in bands), min(band.stop() for band in bands)),
            min(block.get_bandwidth_range().stop() or float("inf") for block in self.ways.values()),
            limits.only_link(self.description["motherboard"]),
        )

    def _set_reference(self, options: DeviceOptions) -> None:
        """gr-uhd looks for the lock only as it opens the device, before a source is set."""
        source = self.source
        if options.clock_source:
            name = _choose("clock_source", options.clock_source, source.get_clock_sources(0))
            source.set_clock_source(name, 0)
        if options.time_source:
            name = _choose("time_source", options.time_source, source.get_time_sources(0))
            source.set_time_source(name, 0)
        reference = self.description["clock_source"] = source.get_clock_source(0)
        sensor = "mimo_locked" if reference == "mimo" else "ref_locked"
        # On its own oscillator a B2xx or an E320 always says that it is unlocked.
        if reference != "internal" and sensor in source.get_mboard_sensor_names(0):
            _wait_for_lock(
                lambda: source.get_mboard_sensor(sensor, 0),
                f"the {self.description['motherboard']} did not lock to its {reference} "
                f"reference in {_LOCK_SECONDS:g} s; check the reference, or use the internal one",
            )

    def _set_rate(self, way: str, settings: rv.radio_settings) -> None:
        block = self.ways[way]
        block.set_samp_rate(settings.device_rate)
        if abs(block.get_samp_rate() / settings.device_rate - 1) > 1e-7:
            raise setting_error(
                "sample_rate",
                f"the device makes {block.get_samp_rate() / 1e6:g} MS/s when asked for "
                f"{settings.device_rate / 1e6:g} MS/s; give a sample rate and a decimation whose "
                "product is a rate that the device supports"
            )
        # An N310 re-initialises for a new bandwidth, and the others have only one.
        if limits.has_ad9361(self.description["motherboard"]):
            block.set_bandwidth(block.get_bandwidth_range().clip(1.25 * settings.span))

    def _set_front_end(self, way: str, options: DeviceOptions) -> dict[str, Any]:
        block, gain = self.ways[way], getattr(options, f"{way}_gain")
        low, high = self.gain_range(way)
        if gain is not None and not low <= gain <= high:
            raise setting_error(f"{way}_gain", f"must be from {low:g} to {high:g} dB")
        name = f"{way}_antenna"
        block.set_antenna(_choose(name, getattr(options, name), block.get_antennas()))
        block.set_gain((low + high) / 2 if gain is None else gain)
        return {"gain_db": block.get_gain(), "antenna": block.get_antenna()}

    def _tune(self, way: str, settings: rv.radio_settings) -> None:
        block = self.ways[way]
        block.set_center_freq(settings.device_frequency)
        if abs(block.get_center_freq() - settings.device_frequency) > 1e-3 * settings.sample_rate:
            raise setting_error(
                "frequencies",
                f"the device tuned to {block.get_center_freq():.0f} Hz, "
                f"not {settings.device_frequency:.0f}"
            )
        if "lo_locked" in block.get_sensor_names():
            _wait_for_lock(
                lambda: block.get_sensor("lo_locked"),
                f"the {way.upper()} LO of the {self.description['motherboard']} did not lock "
                f"in {_LOCK_SECONDS:g} s",
            )
