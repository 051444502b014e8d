# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into each node's policy."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _bindings as rv
from .._files.sequence import read_sequence
from .._settings import plugins
from .._settings.options import Settings
from .._settings.plugins import BLIND_POLICIES
from .._text.formats import note_once

_CHOICES = ("p", "sequence", "sequence_file", "policy")


def aim(settings: Settings) -> dict[str, Any]:
    """As keywords of policy.optimal."""
    return {"deadline": settings["deadline"] or 0, "min_p": settings["min_p"] or 0.0}


def blind_policy(
    name: str, settings: Settings, model: rv.channel_model, efficiency: float
) -> rv.policy:
    if name == "single":
        return rv.policy.single(model)
    if name == "uniform":
        return rv.policy.uniform(model.channels)
    if name == "epsilon":
        return rv.policy.epsilon(model, settings["epsilon"])
    if name == "optimal":
        return rv.policy.optimal(model, efficiency, **aim(settings))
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
    return rivals + [rv.policy.optimal(model, efficiency, rivals, **aim(settings))]


def random_sets(settings: Settings, channels: int) -> tuple[list[int], int] | None:
    """The two sizes and the overlap."""
    if "set_sizes" not in settings and "overlap" not in settings:
        return None
    if "set_sizes" not in settings or "overlap" not in settings:
        raise ValueError("set_sizes: goes with --overlap; give both")
    if "available" in settings or "peer_available" in settings:
        raise ValueError("set_sizes: cannot go with --available")
    sizes, overlap = (settings["set_sizes"] * 2)[:2], settings["overlap"]
    rv.policy.uniform(channels).with_random_sets(sizes, overlap)  # checks them
    return sizes, overlap


class _Node:
    """`prefix` is "" for the first node, and "peer_" for the second."""

    def __init__(
        self, settings: Settings, prefix: str, model: rv.channel_model, efficiency: float
    ) -> None:
        self._settings, self._prefix = settings, prefix
        self._model, self._efficiency = model, efficiency
        self._sets = random_sets(settings, model.channels)
        # The second node follows the first unless it has a choice of its own.
        self._chooser = prefix * any(prefix + name in settings for name in _CHOICES)
        self._way = next((n for n in _CHOICES if self._chooser + n in settings), "policy")
        self._choice = settings[self._chooser + self._way]

    def _parameters(self) -> dict[str, float]:
        if self._prefix + "parameters" in self._settings:
            return dict(self._settings[self._prefix + "parameters"])
        return dict(self._settings[self._chooser + "parameters"] or {})

    def _on(self, channels: list[int]) -> rv.policy:
        """The blind policy that is chosen for these channels as if there were no others."""
        p = np.zeros(self._model.channels)
        p[channels] = 1.0
        if len(channels) > 1:
            model = self._model.restricted_to(channels)
            p[channels] = blind_policy(self._choice, self._settings, model, self._efficiency).p
        return rv.policy(p, self._choice)

    def _for_the_model(self) -> rv.policy:
        model = self._model
        if self._sets:
            ranking = np.argsort(-np.array(model.mean_r), kind="stable").tolist()
            best = sorted(ranking[: self._sets[0][bool(self._prefix)]])
            return self._on(best).with_random_sets(*self._sets, ranking)
        if available := self._settings[self._prefix + "available"]:
            return self._on(rv.policy.drseq(model.channels).restricted_to(available).steps)
        return blind_policy(self._choice, self._settings, model, self._efficiency)

    def _unrestricted(self) -> rv.policy:
        channels = self._model.channels
        if self._way == "p":
            return rv.policy(self._choice)
        if self._way != "policy":
            steps = self._choice if self._way == "sequence" else read_sequence(self._choice)
            return rv.policy.sequence(channels, steps)
        if self._choice == "uniform":
            return rv.policy.uniform(channels)
        if self._choice in plugins.loaded:
            return rv.policy.custom(plugins.loaded[self._choice], channels, **self._parameters())
        return rv.policy.named(self._choice, channels, **self._parameters())

    def policy(self) -> rv.policy:
        is_blind = self._way == "policy" and self._choice in BLIND_POLICIES
        if self._parameters() and (is_blind or self._way != "policy"):
            raise ValueError("parameters: are for an algorithm, and this policy has none")
        if self._settings["min_p"] and self._choice not in ("optimal", "uniform"):
            note_once("warning: --min-p applies only to the policy optimal")
        if is_blind and self._choice != "uniform":
            return self._for_the_model()
        policy = self._unrestricted()
        if self._prefix + "available" in self._settings:
            policy = policy.restricted_to(self._settings[self._prefix + "available"])
        if "shared_clock" in self._settings:
            policy = policy.with_shared_clock(self._settings["shared_clock"])
        return policy.with_random_sets(*self._sets) if self._sets else policy


def make_policy(
    settings: Settings, prefix: str, model: rv.channel_model, efficiency: float
) -> rv.policy:
    """`prefix` is "" for the first node, and "peer_" for the second."""
    try:
        return _Node(settings, prefix, model, efficiency).policy()
    except ValueError as error:
        is_own = str(error).startswith(("p:", "sequence:", "available:", "parameters:"))
        raise ValueError(f"{prefix * is_own}{error}") from None
