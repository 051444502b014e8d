# SPDX-License-Identifier: GPL-3.0-or-later
"""The loopback flowgraph."""

from __future__ import annotations

import os

from gnuradio import gr

from .. import _bindings as rv
from .._errors import setting_error


class loopback(gr.top_block):
    """The nodes, a channel emulator and a logger, ready to run().

    There are `emulator.nodes` nodes. They share `settings`, and get the ids from 1 up. All but the
    second have `policy`, each on its own channels if there are `emulator.sets`. The blocks are the
    attributes `nodes`, `emulator` and `logger`; `logger.summary()` gives the result.
    """

    def __init__(
        self,
        model: rv.channel_model,
        policy: rv.policy,
        settings: rv.node_settings,
        emulator: rv.emulator_settings | None = None,
        *,
        peer_policy: rv.policy | None = None,
        log: str | os.PathLike[str] = "",
        overwrite: bool = False,
    ) -> None:
        super().__init__("rendezvous_loopback")
        policies = [policy, peer_policy or policy]
        emulator = emulator or rv.emulator_settings(seed=settings.seed)
        if abs(emulator.cfo_hz) > settings.sample_rate / 2:
            raise setting_error("cfo_hz", "must be within half the sample rate")
        jam, doubt = rv._informed_jam(model, policy, settings, emulator, policies[1], "loopback")
        if doubt:
            gr.logger("loopback").warn(doubt)
        emulator = emulator.replace(jammed_channels=jam)
        self.emulator = rv.channel_emulator(model, emulator)
        self.nodes = [
            rv.node(rv._on_own_set(hopping, emulator, index), settings.replace(node_id=index + 1))
            for index, hopping in enumerate(policies + [policy] * (emulator.nodes - 2))
        ]
        self.logger = rv.ttr_logger(log, overwrite)

        self.msg_connect(self.emulator, "events", self.logger, "events")
        for index, node in enumerate(self.nodes):
            self.connect(node, (self.emulator, index), node)
            self.msg_connect(node, "plan", self.emulator, f"plan{index}")
            self.msg_connect(node, "events", self.logger, "events")
            if settings.goal == "discover":
                continue
            if emulator.nodes > 2 or emulator.until != "pair":
                self.msg_connect(node, "sync_out", self.emulator, "sync_in")
                self.msg_connect(self.emulator, "sync_out", node, "sync_in")
            else:
                self.msg_connect(node, "sync_out", self.nodes[1 - index], "sync_in")
