# SPDX-License-Identifier: GPL-3.0-or-later
"""An experiment's worst case, and what that does and does not cover."""

from __future__ import annotations

import math

from .. import _bindings as rv
from .._settings.plugins import plugins_run
from .experiment import Experiment
from .network import has_network


class WorstCase:
    def __init__(self, experiment: Experiment) -> None:
        policies = experiment.as_followed()
        differ = experiment.peer_policy or experiment.checked.emulator.sets
        self.times = rv.worst_case(policies[0], policies[1] if differ else None)
        self.has_random_start = policies[1].random_start
        self.caveats = []
        if experiment.has_offset():
            self.caveats.append(
                "the worst case is for aligned slots, and leaves out the slot offset and the drift"
            )
        if has_network(experiment.checked.emulator):
            self.caveats.append(
                "the worst case is for two nodes alone, and leaves out the network and the jammer"
            )
        # A case that never meets may be too rare for an estimate's sample.
        self.makes_ettr_infinite = self.times.mean_ttr == math.inf and not self.caveats
        if experiment.checked.settings.duplex == "half":
            self.caveats.append(
                "the worst case is for full duplex; in half duplex the nodes may send over each "
                "other any number of times, so trials can take longer"
            )
        using_ids = {entry["name"] for entry in rv._catalogue if "ids" in entry["assumes"].split()}
        is_read = any(b"node_id" in plugin.source for plugin in plugins_run())
        self.depends_on_ids = any(
            is_read if policy.kind == "custom" else policy.name in using_ids
            for policy in policies
        )
        sizes = experiment.settings.pairing.set_sizes or [
            sum(share > 0 for share in policy.p) for policy in policies
        ]
        is_protocol = all(policy.is_protocol for policy in policies)
        if 1 in sizes and self.times.mttr > 1 and not experiment.is_blind() and not is_protocol:
            self.caveats.append(
                "in a worst case, a hop to a random channel never counts as a meeting, even at a "
                "node that has only one channel, so trials may never take as long as this worst "
                "case"
            )
