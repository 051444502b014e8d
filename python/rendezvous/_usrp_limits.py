# SPDX-License-Identifier: GPL-3.0-or-later
"""What each family of USRPs can do, and whether a frequency plan fits it."""

from __future__ import annotations

import re

from . import _bindings as rv

# UBX, the slowest daughterboard that takes timed LO commands, settles in 400 us.
LO_SETTLING_SECONDS = 500e-6


def least_guard_samples(settings: rv.radio_settings) -> int:
    """Half of the guard comes before the first beacon of a slot, and must cover settling."""
    needed = 2 * round(LO_SETTLING_SECONDS * settings.sample_rate) if settings.hop == "lo" else 0
    return max(needed, int(rv.node_settings().guard_samples))


def check_hop_mode(hop: str, motherboard: str, daughterboard: str) -> None:
    """Devices accept timed commands that they cannot time, so this goes by their names."""
    if hop == "lo":
        takes_daughterboards = re.match(r"N2[01]0|X3[01]0|NI-29[45]", motherboard, re.IGNORECASE)
        timed = takes_daughterboards and re.search("SBX|UBX", daughterboard)
        if not timed and not re.search("N32[01]|Rhodium", f"{motherboard} {daughterboard}", re.I):
            raise ValueError(
                f"hop: the {motherboard} cannot time its LO, which takes an N2x0 or X3x0 with "
                "SBX or UBX, or an N320; hop in baseband or by dsp instead"
            )
    if hop == "dsp" and re.search("E31|X4[14]0", motherboard, re.IGNORECASE):
        raise ValueError(f"hop: the {motherboard} cannot time DSP retunes; hop in baseband instead")


def check_rate(settings: rv.radio_settings, chosen: float) -> None:
    if abs(chosen / settings.device_rate - 1) > 1e-7:
        raise ValueError(
            f"sample_rate: the device makes {chosen / 1e6:g} MS/s when asked for "
            f"{settings.device_rate / 1e6:g}; use a sample rate and decimation whose product "
            "it can make, fewer channels, or hop by dsp"
        )


def check_band(
    settings: rv.radio_settings, lowest: float, highest: float, bandwidth: float
) -> None:
    if not lowest <= min(settings.frequencies) <= max(settings.frequencies) <= highest:
        raise ValueError(
            f"frequencies: the device tunes only from {lowest / 1e6:g} to {highest / 1e6:g} MHz"
        )
    if settings.span > bandwidth:
        raise ValueError(
            f"hop: the channels span {settings.span / 1e6:g} MHz, and the device passes "
            f"{bandwidth / 1e6:g}; use fewer or closer channels, or hop by lo where it can"
        )
