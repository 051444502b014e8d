# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into the library's models, policies and radio settings."""

from __future__ import annotations

import math

from .. import _bindings as rv
from .models import make_model
from .options import Settings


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


def make_peer_policy(settings: Settings) -> rv.policy | None:
    try:
        return rv.policy(settings["peer_p"]) if "peer_p" in settings else None
    except ValueError as error:
        raise ValueError(f"peer_{error}") from None


def round_up(needed: float) -> int:
    """To 1, 2 or 5 times a power of ten."""
    decade = 10 ** math.floor(math.log10(needed))
    return int(next(step * decade for step in (1, 2, 5, 10) if step * decade >= needed))


def default_max_slots(ttr: rv.ttr_distribution) -> int:
    """A round cut-off that spares nearly every trial that can end.

    Trials that cannot end run all the way to it, so it is kept short if there are any.
    """
    can_meet = 1.0 - ttr.never_meet()
    if can_meet < 1e-9:
        return 20
    missed, least = (1e-3, 20) if can_meet < 0.999 else (1e-6, 1000)
    return round_up(min(max(ttr.quantile(can_meet * (1.0 - missed)), least), 1e6))


def node_settings(settings: Settings, duplex: str) -> rv.node_settings:
    """`duplex` applies if the settings do not say."""
    names = ("seed", "trials", "mini_slots", "guard_samples", "sample_rate")
    return rv.node_settings(
        duplex=settings["duplex"] or duplex, **{name: settings[name] for name in names}
    )


def clock_settings(settings: Settings) -> rv.emulator_settings:
    if not 0 <= settings["slot_offset"] < 1:
        raise ValueError("slot_offset: must be at least 0 and below 1")
    return rv.emulator_settings(
        **{name: settings[name] for name in ("seed", "slot_offset", "clock_ppm")}
    )


class Experiment:
    """The model, the policies and the node settings that the settings describe."""

    def __init__(self, settings: Settings, duplex: str) -> None:
        self.settings = settings
        self.node = node_settings(settings, duplex)
        self.model = make_model(settings)
        self.peer_policy = make_peer_policy(settings)
        self.policy = (
            rv.policy(settings["p"])
            if "p" in settings
            else blind_policy(settings["policy"], settings, self.model, self.node.slot_efficiency)
        )

    def distribution(self) -> rv.ttr_distribution:
        return rv.ttr_distribution(
            self.model, self.policy, self.node.slot_efficiency, self.peer_policy
        )

    def max_slots(self) -> int:
        return self.settings["max_slots"] or default_max_slots(self.distribution())
