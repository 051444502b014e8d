# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into the library's experiment."""

from __future__ import annotations

import functools
import json
from typing import Any

from .. import _bindings as rv
from .._settings.naming import with_flags
from .._settings.settings import Settings
from .._text.formats import warn
from .emulation import emulator_settings
from .library_settings import clock_settings, node_settings
from .models import make_model
from .network import Pair, network_keywords
from .policies import make_policy
from .timing import protocol_of, with_deadline_in_slots


class Experiment:
    """The model and the policies that the settings describe. The library checks them together, and
    chooses the rest, when `checked` is first used."""

    def __init__(self, settings: Settings, level: str) -> None:
        duplex = rv._default_duplex(level, bool(protocol_of(settings)))
        self._node = node_settings(duplex, settings.node, settings.measurement, settings.band)
        has_samples = level in ("loopback", "usrp")
        settings = with_deadline_in_slots(settings, self._node if has_samples else None)
        self.settings, self._level = settings, level
        self.model = make_model(settings)
        self._network = clock_settings(
            settings.timing, self._node.seed, **network_keywords(settings.network)
        )
        pair = Pair(self._node, self._network)
        self.policy = make_policy(settings, settings.first, self.model, pair)
        self.peer_policy = None
        pairing = settings.pairing
        has_own_set = settings.first.available or (pairing.set_sizes and self._network.nodes == 2)
        differ = has_own_set or len(set(pairing.radios)) > 1
        if differ or settings.second.given():
            self.peer_policy = make_policy(settings, settings.second, self.model, pair)
        self.policies = self.policy, self.peer_policy or self.policy
        self.slot_seconds = max(policy.slot_seconds for policy in self.policies)  # or 0

    def as_followed(self) -> tuple[rv.policy, rv.policy]:
        """The first two nodes' policies, on any sets of their own."""
        first, second = (
            rv._on_own_set(policy, self.checked.emulator, node)
            for node, policy in enumerate(self.policies)
        )
        return first, second

    def __getstate__(self) -> dict[str, Any]:
        """The library's experiment cannot be pickled, and is made again."""
        return {name: value for name, value in vars(self).items() if name != "checked"}

    def check(self, level: str, **node: Any) -> rv.experiment:
        """`node` has changes to the node's settings."""
        settings, emulator = self.settings, self._network
        if level == "loopback":
            emulator = emulator_settings(settings, emulator)
        return rv.experiment(
            self.model,
            self.policy,
            self._node.replace(goal="link" if settings.node.link else "meet", **node),
            emulator,
            level,
            peer_policy=self.peer_policy,
            precision=settings.measurement.precision or 0.0,
            keep_max_slots="max_slots" in settings.measurement,
            keep_lead_slots="lead_slots" in settings.node,
            keep_mini_slots="mini_slots" in settings.node,
        )

    @functools.cached_property
    def checked(self) -> rv.experiment:
        return self.check(self._level)

    def warn(self) -> None:
        warn(*map(with_flags, self.checked.warnings))
        is_optimal = any(policy.name == "optimal" for policy in self.policies)
        if self.settings.search.deadline and not is_optimal and self._level != "exact":
            warn(
                "--deadline applies only to the policy optimal; to cut trials off, use --max-slots"
            )

    def predicted(self) -> rv.ttr_distribution:
        self.warn()
        return self.checked.predict()

    def is_blind(self) -> bool:
        """With one radio, on channels that do not change."""
        return all(policy.kind == "blind" for policy in self.policies)

    def has_offset(self) -> bool:
        path = self._network
        return bool(path.slot_offset or path.clock_ppm or path.random_offsets)

    def learns(self) -> bool:
        nodes = (json.loads(policy.to_json()) for policy in self.policies)
        return any(node.get("algorithm", {}).get("learns") for node in nodes)
