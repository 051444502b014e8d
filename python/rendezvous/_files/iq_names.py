# SPDX-License-Identifier: GPL-3.0-or-later
"""What the name of a file of samples says about it."""

from __future__ import annotations

import os
import re

from .iq_recording import IqHints
from .quantities import quantities

_FORMATS = {
    "cu8": "cu8 complex16u",
    "ci8": "ci8 cs8 sc8 complex16s",
    "ci16": "ci16 cs16 sc16 complex32s",
    "cf32": "cf32 fc32 cfile complex",
}
_BY_WORD = {word: name for name, words in _FORMATS.items() for word in words.split()}
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(\d+)_(\d+)_fc")
_FASTEST_RATE = 61.44e6


def is_raw_name(path: str) -> bool:
    return os.path.splitext(path)[1][1:].lower() in (*_BY_WORD, "raw", "iq", "bin")


def read_name(path: str, rate: float | None) -> tuple[IqHints, bool]:
    """The names of gqrx, SDR#, SDRuno, HDSDR and rtl_433, and whether this one is unclear.

    `rate` is the recording's, if it is known in another way.
    """
    name = os.path.basename(path).lower()
    if gqrx := _GQRX.search(name):
        return IqHints("cf32", float(gqrx[2]), float(gqrx[1])), False
    found = quantities(name)
    # To rtl_433, 250k is a rate and 433.92M a frequency.
    rates = [value for value, unit in found if unit == "k" or unit.endswith("sps")]
    bare = sorted(value for value, unit in found if unit == "m")
    is_unclear = bool(bare) and bare[0] <= _FASTEST_RATE and not rates
    if is_unclear:
        rates = [bare.pop(0)]
    frequencies = [value for value, unit in found if unit.endswith("hz")] or bare
    is_unclear = (not rate and (is_unclear or len(rates) > 1)) or len(frequencies) > 1
    is_unclear |= bool(re.search(r"(?<![\da-z])\d{1,4}[_,]\d{1,3}[mg](hz)?(?![a-z])", name))
    formats = [_BY_WORD[word] for word in re.findall(r"[a-z\d]+", name) if word in _BY_WORD]
    named = next(reversed(formats), None)
    return IqHints(named, max(rates, default=None), max(frequencies, default=None)), is_unclear
