# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's hopping sequence."""

from __future__ import annotations

import re

from .._settings import values
from .text_file import read_text, without_comments


def read_sequence(path: str) -> list[int]:
    """Channel numbers, in any layout, below any line of titles."""
    steps: list[int] = []
    for number, line in enumerate(without_comments(read_text(path, 8)), 1):
        words = re.findall(r'[^\s,;"\x1a]+', line)
        is_title = not steps and not re.search(r"\d|#|\b(idle|nan|inf|n/a)\b", line, re.IGNORECASE)
        if words and not is_title:
            try:
                steps += values.channel_list(" ".join(words))
            except ValueError as error:
                raise ValueError(f"{path}, line {number}: {error}") from None
    return steps
