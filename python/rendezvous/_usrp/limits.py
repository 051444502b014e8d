# SPDX-License-Identifier: GPL-3.0-or-later
"""What each family of USRPs can do, and how a frequency plan is fitted to it.

Devices accept commands that they cannot carry out, so much of this goes by their names.
"""

from __future__ import annotations

import bisect
import math
import re
from dataclasses import dataclass, replace

from .. import _bindings as rv

# UBX, the slowest daughterboard that takes timed LO commands, settles in 400 us.
_LO_SETTLING_SECONDS = 500e-6
_LEAD_SECONDS = 0.05
_USABLE_BAND = 0.8
_AD9361_CLOCK = 61.44e6
_GIGABIT_RATE = 25e6
_HOP_WORDS = {"baseband": "in baseband", "dsp": "by dsp", "lo": "by lo"}


def least_guard_samples(settings: rv.radio_settings) -> int:
    """Half of the guard comes before the first beacon of a slot, and must cover settling."""
    needed = 2 * round(_LO_SETTLING_SECONDS * settings.sample_rate) if settings.hop == "lo" else 0
    return max(needed, int(rv.node_settings().guard_samples))


def default_lead_slots(node: rv.node_settings) -> int:
    slots = math.ceil(_LEAD_SECONDS * node.sample_rate / node.slot_samples)
    return int(min(max(slots, 4), 1024))


def _is(pattern: str, name: str) -> bool:
    return bool(re.match(pattern, name, re.IGNORECASE))


def is_usb(motherboard: str) -> bool:
    return _is(r"B2\d\d", motherboard)


def has_ad9361(motherboard: str) -> bool:
    """Its clock can be set to anything, and its bandwidth without losing other settings."""
    return _is(r"B2\d\d|E3\d\d", motherboard)


def times_dsp(motherboard: str) -> bool:
    return not _is("E31|X4[14]0", motherboard)


def fault_advice(fault: str, hop: str, *motherboards: str) -> str:
    if fault == "overflow":
        remedies = ["lower --sample-rate"]
        if hop == "baseband":
            remedies.append("use fewer channels")
            remedies += ["--hop dsp"] * all(map(times_dsp, motherboards))
        return f"the host fell behind; {', or '.join(remedies)}"
    return {
        "late_burst": "beacons reached the device late; raise --lead-slots",
        "underflow": "the host fell behind in sending; raise --lead-slots or lower --sample-rate",
        "late_tune": "hops reached the device late; raise --lead-slots or --guard-samples",
        "timing": "beacons were out of place in their slots; raise --guard-samples",
    }[fault]


def _mhz(hz: float) -> str:
    return f"{hz / 1e6:g}"


@dataclass(frozen=True)
class Limits:
    """Those of one open device."""

    motherboard: str
    daughterboard: str
    clock_rate: float
    clock_is_given: bool  # by the user, in the device arguments
    band: tuple[float, float]
    bandwidth: float

    def fit(self, settings: rv.radio_settings) -> rv.radio_settings:
        """The settings with the clock to use. Raises ValueError, with a way out, if none works."""
        low, high = self.band
        if not low <= min(settings.frequencies) <= max(settings.frequencies) <= high:
            raise ValueError(
                f"frequencies: the device tunes only from {_mhz(low)} to {_mhz(high)} MHz"
            )
        if obstacle := self._obstacle(settings):
            remedies = self._remedies(settings) or ["use closer channels or a lower sample rate"]
            raise ValueError(f"{obstacle}; {', or '.join(remedies)}")
        return settings.replace(clock_rate=self._clock_for(settings))

    def _clock_for(self, settings: rv.radio_settings) -> float:
        """Other families keep theirs, as a change re-initialises the board where it is possible."""
        if self.clock_is_given or not has_ad9361(self.motherboard):
            return self.clock_rate
        channel, needed = settings.sample_rate, settings.span / _USABLE_BAND
        rate = channel
        if settings.hop == "baseband":
            rate *= settings.decimation or math.ceil(needed / channel)
        if rate > _AD9361_CLOCK:
            return _AD9361_CLOCK
        if _is("E31", self.motherboard):  # its stock image has no DDC
            return float(rate)
        # A power of two leaves the work to the half-band filters, which do not droop.
        clock = rate * 2 ** min(int(math.log2(_AD9361_CLOCK / rate)), 9)
        return float(clock if clock >= needed else _AD9361_CLOCK)

    def _can_time(self, hop: str) -> bool:
        if hop == "lo":
            return _is("N32[01]", self.motherboard) or (
                _is("N2[01]0|X3[01]0|NI-29", self.motherboard)
                and _is("SBX|UBX", self.daughterboard)
            )
        return hop == "baseband" or times_dsp(self.motherboard)

    def _obstacle(self, settings: rv.radio_settings) -> str:
        if not self._can_time(settings.hop):
            what = "its LO" if settings.hop == "lo" else "DSP retunes"
            return f"hop: the {self.motherboard} cannot time {what}"
        clock = self._clock_for(settings)
        fastest = min(clock, _GIGABIT_RATE) if _is("N2[01]0|USRP2", self.motherboard) else clock
        reach = fastest if settings.hop == "baseband" else clock
        if settings.span > (widest := min(self.bandwidth, _USABLE_BAND * reach)):
            return (
                f"hop: the channels span {_mhz(settings.span)} MHz, too wide for the "
                f"{_mhz(widest)} that the {self.motherboard} passes"
            )
        try:
            if settings.replace(clock_rate=clock).device_rate <= fastest:
                return ""
        except ValueError:
            pass
        name = "decimation" if settings.hop == "baseband" and settings.decimation else "sample_rate"
        return f"{name}: the {self.motherboard} streams at most {_mhz(fastest)} MS/s"

    def _remedies(self, settings: rv.radio_settings) -> list[str]:
        """Only changes that have been tried against these limits."""
        remedies = []
        if settings.decimation and not self._obstacle(settings.replace(decimation=0)):
            remedies.append("leave the decimation to be chosen")
        if self.clock_is_given and not replace(self, clock_is_given=False)._obstacle(settings):
            remedies.append("leave master_clock_rate out of the device arguments")
        ascending = sorted(settings.frequencies)
        fitting = 1 + bisect.bisect(
            range(2, len(ascending)),
            False,
            key=lambda count: bool(self._obstacle(settings.replace(frequencies=ascending[:count]))),
        )
        if fitting > 1:
            remedies.append(f"use {fitting} channels or fewer")
        return remedies + [
            f"hop {words}"
            for hop, words in _HOP_WORDS.items()
            if hop != settings.hop and not self._obstacle(settings.replace(hop=hop, decimation=0))
        ]
