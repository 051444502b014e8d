# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares the blind policies, and proves how good the best one is."""

from __future__ import annotations

import math
import time
from typing import Any, Callable

from .. import _bindings as rv
from .._settings.settings import Settings
from .library_settings import node_settings
from .models import make_model, node_models
from .network import Pair, informed_jam, network_keywords
from .policies import all_blind_policies, objective

# With no gap asked for: the gaps to try for in turn, and the seconds of work for each.
_QUICK_GAPS = (1e-2, 1e-6)
_QUICK_SECONDS = 0.15
_STEP_SECONDS = 0.1


class Comparison:
    """`policies` are by name, and `proof` is about "optimal"."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._objective = settings, objective(settings.search)
        self.model = make_model(settings)
        network = rv.emulator_settings(
            seed=settings.measurement.seed, **network_keywords(settings.network)
        )
        self.pair = Pair(node_settings("full", settings.node), network)
        self.efficiency = self.pair.node.slot_efficiency
        found = all_blind_policies(settings.search, self.model, self.pair)
        self.policies = {policy.name: policy for policy in found}
        self.lower_bound = 0.0
        self._solved: dict[tuple[float, ...], rv.ttr_distribution] = {}

    def ttr(self, policy: rv.policy) -> rv.ttr_distribution:
        if (p := tuple(policy.p)) not in self._solved:
            self._solved[p] = self.pair.ttr(self.model, policy)
        return self._solved[p]

    def value(self, policy: rv.policy) -> float:
        """What is minimised."""
        ttr, deadline = self.ttr(policy), self._objective["deadline"]
        return float(ttr.survival(deadline)) if deadline else ttr.mean()

    @property
    def gap(self) -> float:
        value = self.value(self.policies["optimal"])
        if value <= self.lower_bound:
            return 0.0
        return value / self.lower_bound - 1 if self.lower_bound else math.inf

    def _begin(self, gap: float) -> rv.optimum_proof:
        best, pair = self.policies["optimal"], self.pair
        return rv.optimum_proof(self.model, best, gap, pair.node, pair.network, **self._objective)

    def _take(self, proof: rv.optimum_proof) -> None:
        self.policies["optimal"] = proof.best
        self.lower_bound = min(max(self.lower_bound, proof.lower_bound), proof.value)

    def prove_quickly(self) -> str:
        """Returns why it stopped short, if it did. Work is counted and not timed, for a
        repeatable result.
        """
        for gap in _QUICK_GAPS:
            proof = self._begin(gap)
            unfinished = proof.refine(_QUICK_SECONDS)
            self._take(proof)
            if unfinished or proof.gap > gap or proof.gap == 0:
                break
        return "it is meant to be quick" if unfinished else ""

    def prove(self, gap: float, seconds: float, should_stop: Callable[[float], object]) -> str:
        """Returns why it stopped short, if it did. `should_stop` is given the gap so far."""
        end = time.monotonic() + seconds
        if gap > _QUICK_GAPS[0]:
            self.prove_quickly()  # which may well prove more than is asked for
            if self.gap <= gap:
                return ""
        proof = self._begin(gap)
        reason = "the bound can rise no further, for this model or in 1 GiB of memory"
        while proof.refine(_STEP_SECONDS):
            interrupted = should_stop(proof.gap)
            if interrupted or time.monotonic() > end:
                reason = "it was interrupted" if interrupted else f"{seconds:g} s have passed"
                break
        self._take(proof)
        return reason if min(proof.gap, self.gap) > gap else ""

    def jammed_channels(self) -> list[int]:
        """Those that the informed jammer takes from the best policy."""
        best, pair = self.policies["optimal"], self.pair
        return informed_jam(self.model, (best, best), pair.node, pair.network)

    def without_min_p(self) -> rv.policy:
        rivals = list(self.policies.values())
        return self.pair.optimal(self.model, rivals, deadline=self._objective["deadline"])

    def by_own_models(self) -> dict[str, Any] | None:
        """What happens if each of two nodes chooses by its own model alone."""
        if len(nodes := node_models(self._settings)) == 1:
            return None
        first, second = (self.pair.optimal(own, **self._objective) for own in nodes)
        ettr = self.pair.ttr(self.model, first, second).mean()
        return {"p": first.p, "peer_p": second.p, "ettr": ettr}
