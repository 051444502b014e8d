# SPDX-License-Identifier: GPL-3.0-or-later
"""What a survey must know of a receiver, and SoapySDR's driver for it does not say."""

from __future__ import annotations

import bisect
from typing import Any, Sequence

from .._errors import setting_error


def within(setting: str, value: float, ranges: Sequence[Any], unit: str, scale: float) -> float:
    if ranges and not any(part.minimum() <= value <= part.maximum() for part in ranges):
        spans = ", ".join(f"{r.minimum() / scale:g} to {r.maximum() / scale:g}" for r in ranges[:4])
        raise setting_error(setting, f"this receiver has {spans} {unit}, not {value / scale:g}")
    return value


class Driver:
    """Any that has no class of its own."""

    least_rate = 0.0
    usual_rate = 8e6  # the highest that is used unless asked for
    # Where the analog filter alone keeps aliases out, the most of the rate that it may pass.
    filter_share: float | None = None
    can_stop_at_once = True
    step = 0.0  # between two values of a sample, if it is coarse enough to matter

    def __init__(self, source: Any) -> None:
        self._source = source

    def set_gain(self, gain: float | None) -> float:
        """Returns the gain that the receiver then has."""
        self._source.set_gain(0, self._checked(gain))
        return float(self._source.get_gain(0))

    def _checked(self, gain: float | None) -> float:
        gains = self._source.get_gain_range(0)
        gain = (gains.minimum() + gains.maximum()) / 2 if gain is None else gain
        return within("rx_gain", gain, [gains], "dB", 1)


class RtlSdr(Driver):
    usual_rate = 2.4e6  # above which it loses samples
    # librtlsdr forgets a cancel until its reader is running, and the driver waits for that thread.
    can_stop_at_once = False
    step = 1 / 128
    _R82XX_GAINS = (
        *(0.0, 0.9, 1.4, 2.7, 3.7, 7.7, 8.7, 12.5, 14.4, 15.7, 16.6, 19.7, 20.7, 22.9, 25.4),
        *(28.0, 29.7, 32.8, 33.8, 36.4, 37.2, 38.6, 40.2, 42.1, 43.4, 43.9, 44.5, 48.0, 49.6),
    )

    def set_gain(self, gain: float | None) -> float:
        """The driver drops the fraction, the tuner goes up to its next step, and neither says."""
        steps, wanted = self._R82XX_GAINS, self._checked(gain)
        if self._source.get_gain_range(0).maximum() != steps[-1]:  # not an R820T or R828D
            return super().set_gain(gain)
        requests = {steps[bisect.bisect_left(steps, db)]: db for db in range(int(steps[-1]) + 1)}
        nearest = min(requests, key=lambda step: abs(step - wanted))
        self._source.set_gain(0, requests[nearest])
        return nearest


class HackRf(Driver):
    # Its converter is not made for less, and its filter is too wide there.
    least_rate = 8e6
    filter_share = 0.75
    step = 1 / 128
    _USUAL_GAIN, _MOST_LNA, _MOST_VGA = 32.0, 40, 62

    def set_gain(self, gain: float | None) -> float:
        """Stage by stage, as an overall gain above 51 dB would switch the RF amplifier on."""
        gain = self._USUAL_GAIN if gain is None else gain
        if not 0 <= gain <= (most := self._MOST_LNA + self._MOST_VGA):
            raise setting_error(
                "rx_gain",
                f"must be from 0 to {most} dB on a HackRF; its RF amplifier stays off, as a "
                "strong signal can destroy it",
            )
        # libhackrf rounds these down to steps of 8 and 2 dB, which the driver does not report.
        total = 2 * round(gain / 2)
        lna = min(8 * round(total / 16), self._MOST_LNA)
        # Before a stream starts, only an overall gain reaches the amplifier's switch.
        self._source.set_gain(0, 0)
        self._source.set_gain(0, "LNA", lna)
        self._source.set_gain(0, "VGA", total - lna)
        return float(self._source.get_gain(0))


def driver_of(source: Any) -> Driver:
    """By the names of its gains: gr-soapy does not name the driver, and the arguments need not."""
    stages = set(source.list_gains(0))
    if stages == {"LNA", "AMP", "VGA"}:
        return HackRf(source)
    return RtlSdr(source) if "TUNER" in stages else Driver(source)
