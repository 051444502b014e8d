# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns parts of the settings into the library's own."""

from __future__ import annotations

from typing import Any

from .. import _bindings as rv
from .._errors import setting_error
from .._settings.declaring import Part, library_keywords
from .._settings.parts import Timing


def node_settings(duplex: str, *parts: Part) -> rv.node_settings:
    """`duplex` applies if the parts do not say."""
    return rv.node_settings(duplex=duplex).replace(**library_keywords("node_settings", *parts))


def clock_settings(timing: Timing, seed: int, **more: Any) -> rv.emulator_settings:
    offset = timing.slot_offset
    if isinstance(offset, str):
        more["random_offsets"] = True
    elif offset >= 1:
        raise setting_error("slot_offset", f"must be below 1, not {offset:g}")
    else:
        more["slot_offset"] = offset
    return rv.emulator_settings(seed=seed, **library_keywords("emulator_settings", timing), **more)
