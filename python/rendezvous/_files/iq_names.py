# SPDX-License-Identifier: GPL-3.0-or-later
"""What the name of a file of samples says about it."""

from __future__ import annotations

import os
import re

from .iq_recording import IqHints

_FORMATS = {
    "cu8": "cu8 complex16u",
    "ci8": "ci8 cs8 sc8 complex16s",
    "ci16": "ci16 cs16 sc16 complex32s",
    "cf32": "cf32 fc32 cfile complex",
}
_BY_WORD = {word: name for name, words in _FORMATS.items() for word in words.split()}
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(\d+)_(\d+)_fc")
_QUANTITY = re.compile(r"(?<![\da-z])(?<!\d\.)(\d+(?:\.\d+)?)([kmg]?)(hz|sps)?(?![\da-z])")
_SCALES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_FASTEST_RATE = 61.44e6


def is_raw_name(path: str) -> bool:
    return os.path.splitext(path)[1][1:].lower() in (*_BY_WORD, "raw", "iq", "bin")


def read_name(path: str, rate: float | None) -> tuple[IqHints, bool]:
    """The names of gqrx, SDR#, SDRuno, HDSDR and rtl_433, and whether the rate is a guess.

    `rate` is the recording's, if it is known in another way.
    """
    name = os.path.basename(path).lower()
    if gqrx := _GQRX.search(name):
        return IqHints("cf32", float(gqrx[2]), float(gqrx[1])), False
    found: dict[str, list[float]] = {"hz": [], "sps": [], "m": []}
    for number, prefix, unit in _QUANTITY.findall(name):
        # To rtl_433, 250k is a rate and 433.92M a frequency.
        kind = unit or {"k": "sps", "m": "m", "g": "hz"}.get(prefix, "")
        found.get(kind, []).append(round(float(number) * _SCALES[prefix], 3))
    rates, bare = found["sps"], sorted(hz for hz in found["m"] if hz != rate)
    is_guess = not rates and not rate and bool(bare) and bare[0] <= _FASTEST_RATE
    if is_guess:
        rates = [bare.pop(0)]
    formats = [_BY_WORD[word] for word in re.findall(r"[a-z\d]+", name) if word in _BY_WORD]
    frequency = max(found["hz"] or bare, default=None)
    return IqHints(next(reversed(formats), None), next(reversed(rates), None), frequency), is_guess
