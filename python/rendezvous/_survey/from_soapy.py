# SPDX-License-Identifier: GPL-3.0-or-later
"""Listens with any receiver that SoapySDR drives."""

from __future__ import annotations

import contextlib
import os
import re
import time
from typing import Any, Iterator, Sequence

from .. import _bindings as rv
from .._errors import setting_error
from .._settings.settings import Settings
from .._usrp.errors import cause_of
from .._usrp.virtual import findable, is_virtual, parse_args
from .listening import Listener, Tuning
from .soapy_drivers import driver_of, within

# A receiver's filters take the rest of its rate.
_USABLE = 0.8
_STALL_SECONDS, _LOCK_SECONDS = 5.0, 3.0


def choose_rate(ranges: Sequence[tuple[float, float]], least: float, wanted: float) -> float:
    """The lowest of a device's rates from `wanted` up, or else its highest from `least` up."""
    enough = [max(low, wanted) for low, high in ranges if high >= wanted]
    highest = max((high for _, high in ranges), default=0)
    if not enough and highest < least:
        raise setting_error(
            "sample_rate",
            f"needs a receiver of {least / 1e6:g} MS/s, and this one has at most {highest / 1e6:g} "
            "MS/s",
        )
    return min(enough, default=highest)


def plan_turns(frequencies: list[float], link: float, width: float) -> dict[float, list[float]]:
    """The channels for each centre frequency, which keeps its DC spike out of them all."""
    room = (width - rv._beacon_bandwidth * link) / 2 * (1 + 1e-9)
    left, turns = sorted(frequencies), {}
    while left:
        watched = [hz for hz in left if hz - left[0] <= 2 * room]
        middle = (watched[0] + watched[-1]) / 2
        beside = [hz + side * link / 2 for hz in watched for side in (1, -1)]

        def heard_from(centre: float) -> list[float]:
            return [hz for hz in watched if 0.499 * link <= abs(hz - centre) <= room]

        centre = max(
            (hz for hz in beside if left[0] in heard_from(hz)),
            key=lambda hz: (len(heard_from(hz)), -abs(hz - middle)),
        )
        turns[centre] = heard_from(centre)
        left = [hz for hz in left if hz not in turns[centre]]
    return turns


@contextlib.contextmanager
def _naming(setting: str) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError) as error:
        raise setting_error(setting, cause_of(error)) from None


def _spans(ranges: Sequence[Any]) -> list[tuple[float, float]]:
    return [(part.minimum(), part.maximum()) for part in ranges]


class SoapyListener(Listener):
    def __init__(self, args: str, settings: Settings, seconds: float) -> None:
        super().__init__(settings, seconds)
        if not parse_args(args):
            raise ValueError("--soapy: needs the device's arguments, such as driver=rtlsdr")
        # With no driver named, every one would search, and some do that on the network.
        is_unnamed = is_virtual(args) and "driver" not in parse_args(args)
        self._args = ("driver=uhd," if is_unnamed else "") + args

    def _set_rate(self) -> float:
        """Sets the filter too, and returns the width of the band that can be used."""
        link, source, driver = self.settings.node.sample_rate, self._source, self._driver
        needed = (1 + rv._beacon_bandwidth) * link  # for one channel beside the DC spike
        filters = _spans(source.get_bandwidth_range(0))
        least = needed / _USABLE
        if driver.filter_share:
            least = choose_rate(filters, 0, needed) / driver.filter_share
        whole = (max(self.frequencies) - min(self.frequencies) + 2 * link) / _USABLE
        wanted = self.settings.samples.iq_rate or max(least, min(whole, driver.usual_rate))
        rates = _spans(source.get_sample_rate_range(0))
        with _naming("iq_rate"):
            source.set_sample_rate(0, choose_rate(rates, least, max(wanted, driver.least_rate)))
        self._rate = float(source.get_sample_rate(0))
        if self._rate < least * (1 - 1e-9):
            raise setting_error("iq_rate", f"must be at least {least:g} for channels this wide")
        if not filters:
            return _USABLE * self._rate
        if driver.filter_share:
            width = max(hz for _, hz in filters if hz <= driver.filter_share * self._rate)
        else:
            width = choose_rate(filters, 0, self._rate)
        source.set_bandwidth(0, width)
        width = source.get_bandwidth(0) or width  # some drivers cannot read it back
        if width < needed * (1 - 1e-9):
            raise setting_error(
                "sample_rate",
                f"needs a receiver that passes {needed / 1e6:g} MHz, and this one's filter passes "
                f"{width / 1e6:g} MHz",
            )
        return min(width, _USABLE * self._rate)

    def _wait_for_lock(self) -> None:
        if self.settings.device.clock_source == "internal":
            return
        source, end = self._source, time.monotonic() + _LOCK_SECONDS
        while "ref_locked" in source.list_sensors() and not source.read_sensor("ref_locked"):
            if time.monotonic() > end:
                raise RuntimeError(f"the receiver did not lock to its clock in {_LOCK_SECONDS:g} s")
            time.sleep(0.02)

    def open(self) -> list[list[float]]:
        os.environ.setdefault("SOAPY_SDR_LOG_LEVEL", "WARNING")
        try:
            from gnuradio import soapy
        except ImportError:
            raise ValueError("--soapy: this GNU Radio was built without gr-soapy") from None
        os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
        os.environ.setdefault("UHD_LOG_LEVEL", "warning")
        try:
            source = soapy.source(findable(self._args), "fc32", 1, "", "", [""], [""])
        except (RuntimeError, ValueError) as error:
            advice = "; is it plugged in, and is SoapySDR's module for it installed?"
            raise ValueError(
                f"--soapy: cannot open {self._args}: {cause_of(error)}"
                + (advice if re.search(r"no match|No .*devices", str(error)) else "")
            ) from None
        self._source, self._driver = source, driver_of(source)
        width, self.sample_step = self._set_rate(), self._driver.step
        # An AGC would move the noise floor with every strong signal.
        if source.has_gain_mode(0):
            source.set_gain_mode(0, False)
        if source.has_iq_balance_mode(0):
            source.set_iq_balance_mode(0, True)
        self._gain = self._driver.set_gain(self.settings.device.rx_gain)
        if "rx_antenna" in self.settings.device:
            with _naming("rx_antenna"):
                source.set_antenna(0, self.settings.device.rx_antenna)
        if "clock_source" in self.settings.device:
            with _naming("clock_source"):
                source.set_clock_source(self.settings.device.clock_source)
            self._wait_for_lock()
        self._centres = plan_turns(self.frequencies, self.settings.node.sample_rate, width)
        for centre in self._centres:
            within("freq", centre, source.get_frequency_range(0), "MHz", 1e6)
        return list(self._centres.values())

    def tune(self, channels: list[float]) -> Tuning:
        centre = next(hz for hz, watched in self._centres.items() if watched == channels)
        with _naming("freq"):
            self._source.set_frequency(0, centre)
        tuned = float(self._source.get_frequency(0))
        if abs(tuned - centre) > 0.05 * self.settings.node.sample_rate:
            raise setting_error(
                "freq",
                f"the receiver tuned to {tuned / 1e6:g} MHz when asked for {centre / 1e6:g} MHz",
            )
        # An exception in a block's start() hangs GNU Radio, so the stream is tried here first.
        try:
            if self._driver.can_stop_at_once:
                self._source.start()
                self._source.stop()
        except RuntimeError as error:
            raise RuntimeError(f"the receiver did not start: {cause_of(error)}") from None
        return Tuning(self._source, tuned, self._rate, _STALL_SECONDS)

    def describe(self) -> tuple[str, float]:
        driver = parse_args(self._args).get("driver", "device")
        name = f"SoapySDR {driver} at {self._rate / 1e6:g} MS/s"
        return ("virtual " if is_virtual(self._args) else "") + name, self._gain

    def warnings(self) -> list[str]:
        least = self._driver.least_rate
        remedy = "lower --iq-rate" if self._rate > least else "close other programs"
        found = self._overflow_warnings(remedy)
        # Not every driver reports an overflow, nor does every gr-soapy mark one.
        if not found and any(
            m.samples / self._rate < 0.9 * (m.latest - m.began) - 0.2 for m in self.meters
        ):
            found.append(
                "samples came more slowly than the receiver's rate, so some were lost, which "
                f"shortens the correlation times; {remedy}"
            )
        if (self.settings.samples.iq_rate or least) < least:
            found.append(
                f"--iq-rate is raised to {least / 1e6:g} MS/s, because at lower rates this "
                "receiver lets in signals from outside its band"
            )
        return found
