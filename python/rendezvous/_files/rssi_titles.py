# SPDX-License-Identifier: GPL-3.0-or-later
"""What the titles in a table of RSSI say: channels, frequencies, units of time."""

from __future__ import annotations

import re
from typing import Sequence

from .cells import is_clock
from .power_sweep import LEAST_HZ
from .quantities import SCALES, quantities

SKIP = "skip"
RSSI = re.compile(r"rss", re.IGNORECASE)
POWER = re.compile(r"rss|power|level|(?<![a-z])db", re.IGNORECASE)
STATISTIC = re.compile(
    r"(min|max|(min|max)imum|mean|median|avg|average|std|sum|total|peak)([ _(\[].*)?", re.I
)
OTHER = re.compile(
    r"(lat(itude)?|lon(g|gitude)?|lng|alt(itude)?|(temp|gain|lqi|snr|batt|speed|count|seq)[a-z]*"
    r"|noise(.?floor)?|tx.?(power|pwr|gain))([ _(\[].*)?",
    re.IGNORECASE,
)
SECONDS = re.compile(r"(?<![a-z])(s|secs?|seconds?)(?![a-z])", re.IGNORECASE)
# A corner such as channel\sample names the rows first.
_REST = r"(\W*[_(\[ \\/][a-z\W]*)?"
_KIND = r"((cent(er|re)|carrier|rf|rx|radio|wi.?fi|ble).?)?"
FREQUENCY = re.compile(rf"({_KIND}freq(uency)?|f){_REST}|[kmg]?hz", re.IGNORECASE)
CHANNEL = re.compile(rf"{_KIND}(ch|chan|channel){_REST}|variable", re.IGNORECASE)
BARE_NUMBER = re.compile(r"((f|freq|rssi)[ _]?)?\d+\.?\d*", re.IGNORECASE)
_NUMBERED_CHANNEL = re.compile(
    r"(ch|chan|channel|kanal|canal|bin|band|f|freq|free|busy)[ _.#-]*\d+.*", re.IGNORECASE
)
_STEP = re.compile(r"(sweep|scan|trace)[ _#]*\d+|t ?= ?[\d.]+.*|[\d.]+ ?([mµun]?s|sec|min)", re.I)
# As pandas, R and spreadsheets call a column that has no name, or as a step may be called.
_NO_NAME = re.compile(r"|\D*\d+\.?\d*(e\+?\d+)?", re.IGNORECASE)
# Wi-Fi numbers its channels up to this.
_HIGHEST_CHANNEL_NUMBER = 233


def number(name: str) -> float:
    return max((value for value, _ in quantities(name)), default=0)


def frequency(name: str, title: str = "") -> float | None:
    """From the likes of ch1 2412 MHz and 2.412e9. A small bare number is a channel's."""
    unit = re.search(r"([kmg]?)hz", f"{name} {title}".lower())
    with_unit = [value for value, own in quantities(name) if own.endswith("hz")]
    hz = with_unit[0] if with_unit else number(name) * SCALES[unit[1] if unit else ""]
    return hz if LEAST_HZ <= hz <= 1e12 else None


def are_channels(names: Sequence[str]) -> bool:
    """Whether the names themselves say so."""
    return all(_NUMBERED_CHANNEL.fullmatch(name) or "hz" in name.lower() for name in names)


def are_steps(names: Sequence[str]) -> bool:
    return all(_STEP.fullmatch(name) or is_clock(name) for name in names)


def say_nothing(names: Sequence[str]) -> bool:
    """Numbers, and the likes of V1 and run 2, may as well be steps as channels."""
    return are_steps(names) or (all(map(_NO_NAME.fullmatch, names)) and not are_channels(names))


def guessed_unit(names: Sequence[str], title: str) -> str | None:
    """For frequencies that are written without one."""
    if not all(map(BARE_NUMBER.fullmatch, names)):
        return None
    numbers = list(map(number, names))
    has_fractions = any(own % 1 for own in numbers)
    if has_fractions and max(numbers) < 7:
        return "GHz"
    is_frequency = has_fractions or bool(FREQUENCY.fullmatch(title))
    return "MHz" if min(numbers) > (20 if is_frequency else _HIGHEST_CHANNEL_NUMBER) else None


def time_unit(title: str, first: str) -> float:
    named = re.search(r"(?<![a-z])(m|u|µ|n)s(ec)?(?![a-z])|(milli|micro|nano)", title.lower())
    if named:
        return {"m": 1e-3, "milli": 1e-3, "n": 1e-9, "nano": 1e-9}.get(named[1] or named[3], 1e-6)
    if longer := re.search(r"(?<![a-z])(?:(min(?:ute)?s?)|h|hrs?|hours?)(?![a-z])", title.lower()):
        return 60.0 if longer[1] else 3600.0
    # Unix time says by its size what it is in.
    digits = len(first.partition(".")[0])
    return 1e-9 if digits > 17 else 1e-6 if digits > 14 else 1e-3 if digits > 11 else 1.0
