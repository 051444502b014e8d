# SPDX-License-Identifier: GPL-3.0-or-later
"""How long a slot lasts, and what a protocol brings with it."""

from __future__ import annotations

import math

from .. import _bindings as rv
from .._errors import setting_error
from .._settings import plugins, values
from .._settings.settings import Settings


def protocol_of(settings: Settings) -> str:
    """The name of the nodes' protocol, or nothing. A plug-in of the same name is none."""
    names = (own.policy for own in (settings.first, settings.second))
    return next((n for n in names if n in plugins.PROTOCOLS and n not in plugins.loaded), "")


def stated_slot_seconds(settings: Settings) -> float:
    """That which was given, or the protocol's; otherwise 0."""
    name = protocol_of(settings)
    if settings.pairing.slot_seconds or not name:
        return settings.pairing.slot_seconds or 0.0
    own = settings.first if settings.first.policy == name else settings.second
    return rv.policy.named(name, 1, **(own.parameters or {})).slot_seconds


def with_deadline_in_slots(settings: Settings, node: rv.node_settings | None = None) -> Settings:
    """`node` is given where there are samples, which then say how long a slot is."""
    deadline = settings.search.deadline
    if not isinstance(deadline, str):
        return settings
    slot = stated_slot_seconds(settings) or (node.slot_samples / node.sample_rate if node else 0)
    if not slot:
        raise setting_error(
            "deadline", "is a time, and a slot's length is not known; give --slot-seconds"
        )
    slots = math.floor(values.seconds(deadline) / slot * (1 + 1e-12))
    if not 1 <= slots <= 10**12:
        raise setting_error("deadline", f"must last from 1 to 1e12 slots of {1e3 * slot:g} ms")
    return settings.replace(deadline=slots)
