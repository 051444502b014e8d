# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into each node's policy."""

from __future__ import annotations

import re

from .. import _bindings as rv
from . import values
from .options import SEQUENCES, Settings
from .text_file import read_text, without_comments


def blind_policy(
    name: str, settings: Settings, model: rv.channel_model, efficiency: float
) -> rv.policy:
    if name == "single":
        return rv.policy.single(model)
    if name == "uniform":
        return rv.policy.uniform(model.channels)
    if name == "epsilon":
        return rv.policy.epsilon(model, settings["epsilon"])
    step = {"step": settings["step"]} if "step" in settings and name in ("improved", "grid") else {}
    return getattr(rv.policy, name)(model, slot_efficiency=efficiency, **step)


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


def _unrestricted(
    settings: Settings, prefix: str, model: rv.channel_model, efficiency: float
) -> rv.policy:
    if prefix + "p" in settings:
        return rv.policy(settings[prefix + "p"])
    if prefix + "sequence" in settings:
        return rv.policy.sequence(model.channels, settings[prefix + "sequence"])
    if prefix + "sequence_file" in settings:
        return rv.policy.sequence(model.channels, read_sequence(settings[prefix + "sequence_file"]))
    if prefix + "policy" not in settings and prefix:
        return _unrestricted(settings, "", model, efficiency)
    name = settings[prefix + "policy"]
    if name in SEQUENCES:
        return getattr(rv.policy, name.replace("-", "_"))(model.channels)
    return blind_policy(name, settings, model, efficiency)


def make_policy(
    settings: Settings, prefix: str, model: rv.channel_model, efficiency: float
) -> rv.policy:
    """`prefix` is "" for the first node, and "peer_" for the second."""
    try:
        policy = _unrestricted(settings, prefix, model, efficiency)
        if prefix + "available" not in settings:
            return policy
        if policy.kind == "blind" and policy.name not in ("uniform", "explicit"):
            raise ValueError(
                f"available: {policy.name} is chosen over all the channels; "
                "use uniform, a sequence, or your own probabilities"
            )
        return policy.restricted_to(settings[prefix + "available"])
    except ValueError as error:
        is_own = str(error).startswith(("p:", "sequence:", "available:"))
        raise ValueError(f"{prefix * is_own}{error}") from None
