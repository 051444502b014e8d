# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into the library's models, policies and radio settings."""

from __future__ import annotations

import math

from .. import _bindings as rv
from .options import Settings

_DEFAULT_CHANNELS = 4


def count_channels(settings: Settings) -> int:
    if "channels" in settings:
        return int(settings["channels"])
    if "p" in settings:
        return rv.policy(settings["p"]).channels
    for name in ("peer_p", "rho", "omega"):
        if name in settings and len(settings[name]) > 1:
            return len(settings[name])
    return _DEFAULT_CHANNELS


def make_model(settings: Settings) -> rv.channel_model:
    channels = count_channels(settings)
    kind = settings["model"] or ("markov" if "omega" in settings else "slow")
    if (kind == "markov") != ("omega" in settings):
        raise ValueError("omega: goes with --model markov, and that model needs it")
    if kind == "markov":
        return rv.channel_model.markov(channels, settings["rho"], settings["omega"], settings["r"])
    return getattr(rv.channel_model, kind)(channels, settings["rho"], settings["r"])


def make_policy(settings: Settings, model: rv.channel_model) -> rv.policy:
    if "p" in settings:
        return rv.policy(settings["p"])
    if settings["policy"] == "single":
        return rv.policy.single(model)
    return rv.policy.uniform(model.channels)


def make_peer_policy(settings: Settings) -> rv.policy | None:
    try:
        return rv.policy(settings["peer_p"]) if "peer_p" in settings else None
    except ValueError as error:
        raise ValueError(f"peer_{error}") from None


def default_max_slots(ttr: rv.ttr_distribution) -> int:
    """A round cut-off that spares nearly every trial that can end.

    Trials that cannot end run all the way to it, so it is kept short if there are any.
    """
    can_meet = 1.0 - ttr.never_meet()
    if can_meet < 1e-9:
        return 20
    missed, least = (1e-3, 20) if can_meet < 0.999 else (1e-6, 1000)
    needed = min(max(ttr.quantile(can_meet * (1.0 - missed)), least), 1e6)
    decade = 10 ** math.floor(math.log10(needed))
    return int(next(step * decade for step in (1, 2, 5, 10) if step * decade >= needed))


class Experiment:
    """What the settings describe. `duplex` applies if they do not say."""

    def __init__(self, settings: Settings, duplex: str) -> None:
        self.settings = settings
        self.node = rv.node_settings(
            duplex=settings["duplex"] or duplex,
            **{name: settings[name] for name in ("seed", "trials", "mini_slots", "sample_rate")},
        )
        self.model = make_model(settings)
        self.policy = make_policy(settings, self.model)
        self.peer_policy = make_peer_policy(settings)

    def distribution(self) -> rv.ttr_distribution:
        return rv.ttr_distribution(
            self.model, self.policy, self.node.slot_efficiency, self.peer_policy
        )
