# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into each node's policy."""

from __future__ import annotations

from .. import _bindings as rv
from .._files.sequence import read_sequence
from .._settings.options import BLIND_POLICIES, SEQUENCES, Settings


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


def all_blind_policies(
    settings: Settings, model: rv.channel_model, efficiency: float
) -> list[rv.policy]:
    rivals = [
        blind_policy(name, settings, model, efficiency)
        for name in BLIND_POLICIES
        if name not in ("grid", "optimal")
    ]
    try:
        rivals.append(rv.policy.grid(model, slot_efficiency=efficiency))
    except ValueError:
        pass  # too many channels for a grid
    return rivals + [rv.policy.optimal(model, efficiency, rivals)]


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
