# SPDX-License-Identifier: GPL-3.0-or-later
"""How a plot names settings and their values."""

from __future__ import annotations

import re
import textwrap
from typing import Iterable, Mapping

from .. import _bindings as rv
from .._settings.elements import split_element
from .._text.formats import describe_end
from .style import literal

_MOST_CHARACTERS = 48
VIRTUAL = "On the virtual USRP"
SHARED_CLOCK = "shared clock"
# For each setting, its symbol in a key and its name on an axis.
_NAMES = {
    "channels": ("$N$", "Channels $N$"),
    "rho": (r"$\rho$", r"Probability of the good state $\rho$"),
    "omega": (r"$\omega$", r"Correlation between slots $\omega$"),
    "r": ("$r$", "Meeting probabilities $r$"),
    "p": ("$p$", "Hop probabilities $p$"),
    "p11": ("$p_{11}$", "Probability of staying good $p_{11}$"),
    "p00": ("$p_{00}$", "Probability of staying bad $p_{00}$"),
    "epsilon": (r"$\epsilon$", r"$\epsilon$"),
    "overlap": ("$G$", "Common channels $G$"),
    "set_sizes": ("set size", "Available channels of each node"),
    "until": ("until", "End of a trial"),
    "jammed": ("jammed", "Channels jammed"),
    "snr": ("SNR (dB)", "SNR (dB)"),
    "mean_snr_db": ("measured SNR (dB)", "Measured SNR (dB)"),
    "duty_cycle": ("duty cycle", "Duty cycle of node 1 (%)"),
    "peer_duty_cycle": ("peer's duty cycle", "Duty cycle of node 2 (%)"),
    "slot_seconds": ("slot (s)", "Length of a slot (s)"),
    "rx_gain": ("RX gain (dB)", "RX gain (dB)"),
    "tx_gain": ("TX gain (dB)", "TX gain (dB)"),
    "peer_rx_gain": ("peer's RX gain (dB)", "Peer's RX gain (dB)"),
    "peer_tx_gain": ("peer's TX gain (dB)", "Peer's TX gain (dB)"),
    "cfo": ("carrier offset (Hz)", "Carrier offset (Hz)"),
    "slot_offset": ("slot offset", "Slot offset (slots)"),
    "clock_ppm": ("clock error (ppm)", "Clock error (ppm)"),
}
# Their values need no name.
_BARE = ("policy", "parameters", "model", "level", "log")


def symbol(name: str) -> str:
    whole, part = split_element(name)
    if part:
        return literal(part) if whole.endswith("parameters") else f"{symbol(whole)}({part})"
    return _NAMES[name][0] if name in _NAMES else literal(name.replace("_", " "))


def axis_title(name: str) -> str:
    whole, part = split_element(name)
    if part:
        title = axis_title(whole).replace("probabilities", "probability")
        is_named = whole.endswith("parameters")
        return f"{title[:-1]} {literal(part)}" if is_named else f"{title}({part})"
    return _NAMES[name][1] if name in _NAMES else symbol(name).capitalize()


def timed(title: str, ends: Iterable[str], unit: str = "slots") -> str:
    """The label of an axis of times. It says what ends a trial, unless that is a pair's meeting."""
    until, *others = dict.fromkeys(ends)
    if others or until == "pair":
        return f"{title.replace('TTR', 'time') if others else title} ({unit})"
    text = f"{title.replace(' TTR', ' time')} ({unit}) until {describe_end(until)}"
    return textwrap.fill(text, 31)


def shortened(text: str) -> str:
    """A user's text, safe to draw. Files' names differ most at their ends."""
    half = _MOST_CHARACTERS // 2
    return literal(text if len(text) <= _MOST_CHARACTERS else f"{text[:half - 3]}...{text[-half:]}")


def early_end(summary: rv.summary, separator: str) -> str:
    """Empty for a run that is complete."""
    if summary.complete:
        return ""
    return f"{separator}incomplete: {summary.trials:,} of {summary.trials_asked:,} trials"


def describe(settings: Mapping[str, str]) -> str:
    """Those with no text are left out."""
    parts = []
    for name, given in settings.items():
        text = shortened(given)
        if text and name not in _BARE:
            value = f"({re.sub(', ?', ', ', text)})" if "," in text else text
            text = f"{symbol(name)} = {value}"
        parts += [text] if text else []
    return ", ".join(parts)
