# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers with units, as in a file's name or a column's title."""

from __future__ import annotations

import re

SCALES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_QUANTITY = re.compile(
    r"(?<!\d)(?<!\d\.)(\d+(?:\.\d+)?(?:e\+?\d\d?)?) ?[(\[]?([kmg]?)(hz|sps)?(?![\da-z])"
)


def quantities(text: str) -> list[tuple[float, str]]:
    """Each value, with its prefix and unit in lower case: (2412e6, "mhz") for ch1 2412 MHz."""
    found = _QUANTITY.findall(text.lower())
    return [(round(float(n) * SCALES[prefix], 3), prefix + unit) for n, prefix, unit in found]
