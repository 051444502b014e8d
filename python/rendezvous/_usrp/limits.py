# SPDX-License-Identifier: GPL-3.0-or-later
"""What each family of USRPs can do, and how a frequency plan is fitted to it.

Devices accept commands that they cannot carry out, so much of this goes by their names.
"""

from __future__ import annotations

import bisect
import contextlib
import math
import pathlib
import re
from dataclasses import dataclass, replace
from typing import Any, Mapping, Sequence

from .. import _bindings as rv
from .._errors import setting_error

# A UBX settles in 400 us, and tunes one direction after the other.
_LO_GUARD_SECONDS = 1e-3
_USABLE_BAND = 0.8
_AD9361_CLOCK = 61.44e6
_HOP_WORDS = {"baseband": "in baseband", "dsp": "by dsp", "lo": "by lo"}
# A B2xx's receive frames. UHD's own 16 last 1.6 ms at 20 MS/s.
MOST_USB_FRAMES, LEAST_USB_FRAMES = 512, 16
# With the kernel's own records.
_USB_FRAME_BYTES = 8600
_B2XX_IDS = r"2500:002\w|3923:781[34]"


def least_guard_samples(settings: rv.radio_settings) -> int:
    """The LOs settle in the guard between two slots."""
    needed = 2 * round(_LO_GUARD_SECONDS / 2 * settings.sample_rate) if settings.hop == "lo" else 0
    return max(needed, int(rv.node_settings().guard_samples))


def _is(pattern: str, name: str) -> bool:
    return bool(re.match(pattern, name, re.IGNORECASE))


def is_usb(motherboard: str) -> bool:
    return _is(r"B2\d\d", motherboard)


def usb_frames(receive: int) -> dict[str, int]:
    """A B2xx's arguments. It sends for a quarter of the time."""
    return {"num_recv_frames": receive, "num_send_frames": max(receive // 4, LEAST_USB_FRAMES)}


def usb_frames_that_fit(sysfs: pathlib.Path = pathlib.Path("/sys")) -> int:
    """The receive frames of an equal share of usbfs's memory, for each B2xx that is plugged in.

    Send frames take theirs only during a run, so a device that opens may still not fit.
    """
    try:
        allowed = 2**20 * int((sysfs / "module/usbcore/parameters/usbfs_memory_mb").read_text())
    except (OSError, ValueError):
        return MOST_USB_FRAMES
    radios = 0
    for device in sysfs.glob("bus/usb/devices/*"):
        with contextlib.suppress(OSError):  # an interface has no ids
            ids = [(device / name).read_text().strip() for name in ("idVendor", "idProduct")]
            radios += _is(_B2XX_IDS, ":".join(ids))
    frames = MOST_USB_FRAMES
    # 0 is no limit. An eighth is left for other devices.
    while frames > LEAST_USB_FRAMES and (
        0 < allowed * 7 / 8 < radios * sum(usb_frames(frames).values()) * _USB_FRAME_BYTES
    ):
        frames -= LEAST_USB_FRAMES
    return frames


def has_ad9361(motherboard: str) -> bool:
    """Its clock can be set to anything, and its bandwidth without losing other settings."""
    return _is(r"B2\d\d|E3\d\d", motherboard)


def times_dsp(motherboard: str) -> bool:
    return not _is(r"E31|X4\d0", motherboard)


@dataclass(frozen=True)
class Link:
    """A connection to the host."""

    name: str
    rate: float  # the most samples a second that it carries
    faster: str = ""  # what the device can use instead


def only_link(motherboard: str) -> Link | None:
    return Link("gigabit Ethernet", 25e6) if _is("N2[01]0|USRP2", motherboard) else None


def slow_link(motherboard: str) -> Link:
    """The slowest by which it may be connected."""
    if is_usb(motherboard):
        return Link("USB 2", 13.3e6, "USB 3")
    return only_link(motherboard) or Link("gigabit Ethernet", 25e6, "10 gigabit Ethernet")


def queues_few_hops(hop: str, device: Mapping[str, Any]) -> bool:
    """Then the host must send each hop within about a slot, whatever the lead."""
    if hop == "lo":
        return _is("UBX", device.get("daughterboard", ""))
    return hop == "dsp" and is_usb(device.get("motherboard", ""))


def fault_advice(fault: str, hop: str, devices: Sequence[Mapping[str, Any]]) -> str:
    """`devices` are descriptions, as far as there are any."""
    if fault == "overflow":
        remedies = ["lower --sample-rate"]
        if hop == "baseband":
            remedies.append("use fewer channels")
            if all(times_dsp(d.get("motherboard", "")) for d in devices):
                remedies.append("--hop dsp")
        return f"the host fell behind{_or_the_link(devices)}; {', or '.join(remedies)}"
    more = "raise --lead-slots"
    if any(queues_few_hops(hop, device) for device in devices):
        more = "the device queues only a hop or two, so lengthen the slot with --guard-samples"
    return {
        "late_burst": f"beacons reached the device late; {more}",
        "underflow": f"the host fell behind in sending to the device; {more}",
        "late_tune": f"hops reached the device late; {more}",
        "timing": "beacons were out of place in their slots; raise --guard-samples",
    }[fault]


def _or_the_link(devices: Sequence[Mapping[str, Any]]) -> str:
    """Set-up finds a link that is over 5% too slow for the samples received.

    USB 2 also carries the bursts, for a quarter of the time, and so is full from 80% on.
    """
    for device in devices:
        motherboard = device.get("motherboard", "")
        link = slow_link(motherboard)
        if is_usb(motherboard) and 0.8 < device.get("rate", 0) / link.rate < 1.05:
            return f", or the {motherboard} is on {link.name}, which is full at this rate"
    return ""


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
    link: Link | None  # if it is known to be a slow one

    def fit(self, settings: rv.radio_settings) -> rv.radio_settings:
        """The settings with the clock to use. Raises ValueError, with a way out, if none works."""
        low, high = self.band
        if not low <= min(settings.frequencies) <= max(settings.frequencies) <= high:
            raise setting_error(
                "frequencies",
                f"the device tunes only from {_mhz(low)} to {_mhz(high)} MHz"
            )
        if self._obstacle(settings):
            raise self.refusal(settings)
        return settings.replace(clock_rate=self._clock_for(settings))

    def refusal(self, settings: rv.radio_settings) -> ValueError:
        remedies = self._remedies(settings) or ["use closer channels or a lower sample rate"]
        name, _, problem = self._obstacle(settings).partition(": ")
        return setting_error(name, f"{problem}; {', or '.join(remedies)}")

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
        fastest = min(clock, self.link.rate) if self.link else clock
        over = f" over {self.link.name}" if self.link and fastest < clock else ""
        reach = fastest if settings.hop == "baseband" else clock
        if settings.span > (widest := min(self.bandwidth, _USABLE_BAND * reach)):
            return (
                f"hop: the channels span {_mhz(settings.span)} MHz, too wide for the "
                f"{_mhz(widest)} MHz that the {self.motherboard} "
                f"passes{over if widest == _USABLE_BAND * fastest else ''}"
            )
        try:
            if settings.replace(clock_rate=clock).device_rate <= fastest:
                return ""
        except ValueError:
            pass
        name = "decimation" if settings.hop == "baseband" and settings.decimation else "sample_rate"
        return f"{name}: the {self.motherboard} streams at most {_mhz(fastest)} MS/s{over}"

    def _remedies(self, settings: rv.radio_settings) -> list[str]:
        """Only changes that have been tried against these limits."""
        remedies = []
        if self.link and self.link.faster and not replace(self, link=None)._obstacle(settings):
            remedies.append(f"connect it by {self.link.faster}")
        if settings.decimation and not self._obstacle(settings.replace(decimation=0)):
            remedies.append("leave the decimation to be chosen automatically")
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
