# SPDX-License-Identifier: GPL-3.0-or-later
"""What the titles of a list of edges say of its columns."""

from __future__ import annotations

import re
from typing import Sequence

_NODE = r"([ _.]?(node|id|name|addr(ess)?|mac))*"
_FROM = re.compile(r"(node[ _]?)?(from|source|src|sender|tx|transmitter|von)" + _NODE, re.I)
_TO = re.compile(r"(node[ _]?)?(to|target|dst|dest(ination)?|receiver|rx|nach)" + _NODE, re.I)
# The first that a file has is used.
_WEIGHTS = (
    r"((edge.?)?weights?|gewicht|poids|peso)([ _].*)?|w",
    r"(mean.?|avg.?)?(pdr|prr|prob(ability)?|(link.?)?quality)([ _].*)?|p",
    r"link(ed)?|connected|value",
    r"(mean.?|avg.?)?(rssi|gain|snr|lqi)([ _].*)?",
)
_INDEX = re.compile(r"unnamed: \d+|index|#|no\.?|row|edge|(edge.?|link.?)?id", re.I)
_NO_WEIGHT = re.compile(r"key|label|type|name|channel|(date|time|stamp)+", re.I)


def ends(titles: Sequence[str]) -> tuple[int, int] | None:
    """The columns of the two nodes."""
    found = [[k for k, title in enumerate(titles) if end.fullmatch(title)] for end in (_FROM, _TO)]
    if all(len(columns) == 1 for columns in found):
        return found[0][0], found[1][0]
    for k, (first, second) in enumerate(zip(titles, titles[1:])):
        is_node = re.fullmatch(r"(node|vertex|mote)[ _]?", first[:-1], re.I)
        if is_node and first[:-1] == second[:-1] and first != second:
            return k, k + 1
    return None


def weight_title(titles: Sequence[str]) -> str | None:
    for pattern in _WEIGHTS:
        for title in titles:
            if re.fullmatch(rf"({pattern})( ?[(\[].*)?", title, re.I):
                return title
    return None


def is_index(title: str) -> bool:
    return bool(_INDEX.fullmatch(title))


def may_be_weight(title: str) -> bool:
    return not is_index(title) and not _NO_WEIGHT.fullmatch(title)
