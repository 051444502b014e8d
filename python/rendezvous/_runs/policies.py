# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into each node's policy."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _bindings as rv
from .._errors import setting_error
from .._files.sequence import read_sequence
from .._settings import plugins
from .._settings.algorithms import takes_radio
from .._settings.parts import CHOICES, Hopping, Pairing, Search
from .._settings.plugins import BLIND_POLICIES
from .._settings.settings import Settings
from .._text.formats import warn
from .network import Pair, has_network
from .timing import protocol_of


def objective(search: Search) -> dict[str, Any]:
    """As keywords of policy.optimal."""
    return {"deadline": search.deadline or 0, "min_p": search.min_p or 0.0}


def blind_policy(name: str, search: Search, model: rv.channel_model, pair: Pair) -> rv.policy:
    if name == "single":
        return rv.policy.single(model)
    if name == "uniform":
        return rv.policy.uniform(model.channels)
    if name == "epsilon":
        return rv.policy.epsilon(model, search.epsilon)
    if name == "optimal":
        return pair.optimal(model, **objective(search))
    if name == "better" and has_network(pair.network):
        both = rv.policy.single(model), rv.policy.uniform(model.channels)
        return rv.policy(min(both, key=lambda policy: pair.ttr(model, policy).mean()).p, name)
    step = search.given(["step"]) if name in ("improved", "grid") else {}
    return getattr(rv.policy, name)(model, slot_efficiency=pair.node.slot_efficiency, **step)


def all_blind_policies(search: Search, model: rv.channel_model, pair: Pair) -> list[rv.policy]:
    # The paper's searches are for two nodes that are alone.
    is_alone = not has_network(pair.network)
    names = ["single", "uniform"] + (["better", "epsilon", "improved"] if is_alone else [])
    rivals = [blind_policy(name, search, model, pair) for name in names]
    try:
        if is_alone:
            rivals.append(blind_policy("grid", search, model, pair))
    except ValueError as error:  # there are too many points
        if search.step:
            warn(f"the grid is left out: {error}")
    return rivals + [pair.optimal(model, rivals, **objective(search))]


def _random_sets(pairing: Pairing, channels: int, nodes: int) -> dict[str, Any] | None:
    """As keywords of policy.with_random_sets."""
    if not pairing.set_sizes and not pairing.overlap:
        return None
    if not pairing.set_sizes or not pairing.overlap:
        raise setting_error("set_sizes", "goes with --overlap; give both")
    sets: dict[str, Any] = {"sizes": (pairing.set_sizes * 2)[:2], "overlap": pairing.overlap}
    sets["independent"] = nodes > 2
    rv.policy.uniform(channels).with_random_sets(**sets)  # checks them
    return sets


class _Node:
    def __init__(
        self, settings: Settings, own: Hopping, model: rv.channel_model, pair: Pair
    ) -> None:
        self._search, self._pairing, self._own = settings.search, settings.pairing, own
        self._model, self._pair = model, pair
        self._is_second = own is settings.second
        self._sets = _random_sets(settings.pairing, model.channels, pair.whole.nodes)
        if settings.first.available or settings.second.available:
            if self._sets or pair.whole.sets:
                name = "set_sizes" if self._sets else "sets"
                raise setting_error(name, "cannot go with --available")
        if self._sets and pair.whole.sets:
            raise setting_error("set_sizes", "cannot go with --sets")
        # The second node follows the first unless it has a choice of its own.
        self._choice = choice = own if own.given(CHOICES) else settings.first
        self._name = "" if choice.given(CHOICES[1:]) else choice.policy
        self._parameters = own.parameters or choice.parameters or {}
        self._faces_protocol = self._is_second and bool(protocol_of(settings))
        # Each of a protocol's roles reads only some of them.
        if protocol_of(settings) == self._name == settings.first.policy:
            self._parameters = {**(settings.first.parameters or {}), **self._parameters}

    def _on(self, channels: list[int]) -> rv.policy:
        """The blind policy that is chosen for these channels as if there were no others."""
        p = np.zeros(self._model.channels)
        p[channels] = 1.0
        if len(channels) <= self._pair.whole.jammed:
            p /= len(channels)
        elif len(channels) > 1:
            model = self._model.restricted_to(channels)
            p[channels] = blind_policy(self._name, self._search, model, self._pair).p
        return rv.policy(p, self._name)

    def _for_the_model(self) -> rv.policy:
        model = self._model
        if self._sets:
            ranking = np.argsort(-np.array(model.mean_r), kind="stable").tolist()
            best = sorted(ranking[: self._sets["sizes"][self._is_second]])
            if self._sets["independent"] and self._sets["overlap"] < len(best):
                warn(
                    f"{self._name} is chosen as if all nodes had the same channels, so some may "
                    "meet late or never; --policy uniform may do far better"
                )
            return self._on(best).with_random_sets(**self._sets, ranking=ranking)
        if available := self._own.available:
            return self._on(rv.policy.drseq(model.channels).restricted_to(available).steps)
        return blind_policy(self._name, self._search, model, self._pair)

    def _unrestricted(self) -> rv.policy:
        channels, choice = self._model.channels, self._choice
        if choice.p:
            return rv.policy(choice.p)
        if not self._name:
            steps = choice.sequence or read_sequence(choice.sequence_file or "")
            return rv.policy.sequence(channels, steps)
        if self._name == "uniform":
            return rv.policy.uniform(channels)
        if self._name in plugins.loaded:
            return rv.policy.custom(plugins.loaded[self._name], channels, **self._parameters)
        return rv.policy.named(self._name, channels, **self._parameters)

    def policy(self) -> rv.policy:
        is_blind = self._name in BLIND_POLICIES
        if self._parameters and (is_blind or not self._name):
            raise setting_error(
                "parameters",
                "are for an algorithm, and this policy has none; name an algorithm with --policy",
            )
        if self._search.min_p and self._name not in ("optimal", "uniform"):
            warn("--min-p applies only to the policy optimal")
        if self._name in ("improved", "grid") and has_network(self._pair.network):
            warn(
                f"{self._name} is chosen as if the two nodes were alone; the policy optimal allows "
                "for other nodes and the jammer"
            )
        radios = (self._pairing.radios * 2)[self._is_second]
        is_chosen = is_blind and self._name != "uniform"
        policy = (self._for_the_model() if is_chosen else self._as_given()).with_radios(radios)
        policy = policy.with_private_labels(self._pairing.private_labels)
        if self._pairing.slot_seconds:
            policy = policy.with_slot_seconds(self._pairing.slot_seconds)
        if is_chosen and radios > 1:
            warn(f"{self._name} is chosen for one radio, and uniform may do better with several")
        if radios > 1 and self._name in plugins.loaded:
            if not takes_radio(plugins.loaded[self._name]):
                warn(
                    f"{self._name}'s hop() has no parameter `radio`, so its hops are dealt among "
                    "the radios in turn, and `slot` counts hops"
                )
        return policy

    def _as_given(self) -> rv.policy:
        policy = self._unrestricted()
        if self._own.available:
            policy = policy.restricted_to(self._own.available)
        if self._pairing.shared_clock is not None:
            policy = policy.with_shared_clock(self._pairing.shared_clock)
        if self._pairing.random_start is not None:
            policy = policy.with_random_start(self._pairing.random_start)
        elif self._faces_protocol and not policy._shared_clock:
            policy = policy.with_random_start(True)
        return policy.with_random_sets(**self._sets) if self._sets else policy


def make_policy(settings: Settings, own: Hopping, model: rv.channel_model, pair: Pair) -> rv.policy:
    """`own` is the settings' first node or their second."""
    try:
        return _Node(settings, own, model, pair).policy()
    except setting_error as error:
        if own is settings.second and error.setting in Hopping.declared():
            raise setting_error(f"peer_{error.setting}", error.problem) from None
        raise
