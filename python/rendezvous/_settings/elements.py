# SPDX-License-Identifier: GPL-3.0-or-later
"""One element of a setting, such as r(0) or parameters(p), which a sweep can vary by itself."""

from __future__ import annotations

import re
from typing import Any, Callable

from . import values
from .settings import DECLARED

# One value of these stands for all the channels.
_PER_CHANNEL = "rho omega p11 p00 rho_trials peer_rho peer_omega".split()


def split_element(name: str) -> tuple[str, str]:
    """The setting's name, and the element's, which is empty if it is the whole setting."""
    found = re.fullmatch(r"\s*([\w-]+)\s*(?:\(\s*([\w-]+)\s*\)|\[\s*([\w-]+)\s*\])\s*", name)
    return (found[1], found[2] or found[3]) if found else (name, "")


def element_name(whole: str, part: str) -> str:
    """Raises ValueError if the setting has no such element."""
    parse = DECLARED[whole].parse
    if parse is values.named_numbers:
        return f"{whole}({part.replace('-', '_')})"
    if parse not in (values.numbers, values.count_per_node):
        raise ValueError(f"{whole} is not a list of numbers, so it has no element {part}")
    if not (part.isascii() and part.isdigit() and len(part) < 5):
        raise ValueError(f"the elements of {whole} are numbered from 0, as in {whole}(0)")
    return f"{whole}({int(part)})"


def parser_of(name: str) -> Callable[[str], Any]:
    """Of a setting's value, or an element's. Raises KeyError for any other name."""
    whole, part = split_element(name)
    parse = DECLARED[whole].parse
    if not part:
        return parse
    return values.whole(1, 4096) if parse is values.count_per_node else values.number


def with_element(name: str, given: Any, value: float, channels: int) -> Any:
    """The whole setting, which was `given` or is None, with this element changed."""
    whole, part = split_element(name)
    if DECLARED[whole].parse is values.named_numbers:
        return {**(given or {}), part: value}
    items = list(given or DECLARED[whole].default or [])
    if len(items) == 1:
        is_pair = DECLARED[whole].parse is values.count_per_node
        items *= channels if whole in _PER_CHANNEL else 2 if is_pair else 1
    if int(part) >= len(items):
        problem = f"has {len(items)} elements, numbered from 0" if items else "is not given"
        raise ValueError(f"sweep: {name} is an element of {DECLARED[whole].flag}, which {problem}")
    items[int(part)] = value
    return items
