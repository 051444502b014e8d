# SPDX-License-Identifier: GPL-3.0-or-later
"""What Companion's canvas shows for a model, a policy or settings. It has room for few letters."""

from __future__ import annotations

import inspect
import sys
from typing import Any, Callable

from .. import _bindings as rv


def _node(settings: rv.node_settings) -> str:
    if settings.goal in ("hold", "discover"):
        return "held link" if settings.goal == "hold" else "discover"
    return f"{settings.trials:.4g} trials" if settings.trials else "endless"


_LABELS: dict[type, Callable[[Any], str]] = {
    rv.channel_model: lambda model: f"{model.kind}, N={model.channels}",
    rv.policy: lambda policy: f"{policy.name[:14]}, N={policy.channels}",
    rv.node_settings: _node,
    rv.radio_settings: lambda radio: f"{min(radio.frequencies) / 1e6:.6g} MHz up",
    rv.emulator_settings: lambda emulator: f"{emulator.nodes} nodes, {emulator.snr_db:g} dB",
    rv.physical_state: lambda state: f"{state.snr_db:g} dB",
}


def shorten_in_companion() -> None:
    """Companion shows str() of each parameter. Any other program keeps the whole text."""
    if "gnuradio.grc.core" in sys.modules:
        for kind, label in _LABELS.items():
            setattr(kind, "__str__", label)


def shown_as(name: str, value: Any) -> Any:
    """For the value of a variable block: the same, but shown by the block's ID."""
    kind: Any = type(type(value).__name__, (type(value),), {"__str__": lambda _: name})
    named = kind.__new__(kind)
    named.__setstate__(value.__getstate__())
    return named


def _uses(settings: rv.node_settings, port: str) -> bool:
    if port in ("sync_in", "sync_out"):
        return settings.sync == "wire" and settings.goal in ("meet", "link")
    if port == "command":
        return settings.sync == "wire"
    goals = {"link": ("link", "hold"), "channel": ("link", "hold"), "neighbours": ("discover",)}
    return settings.goal in goals.get(port, ("hold",))


def hides(settings: object, port: str) -> bool:
    """Whether a node's port is unused. Companion cuts the wires of a port that is hidden, so one
    that has a wire stays. It does not say which port it asks about, but has it on its stack."""
    if not isinstance(settings, rv.node_settings) or _uses(settings, port):
        return False
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        asking = frame.f_locals.get("instance")
        if getattr(asking, "is_port", False):
            return not any(asking.connections())  # type: ignore[union-attr]
    return False
