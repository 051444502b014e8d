# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures what the modem achieves in each physical state."""

from __future__ import annotations

import os
from typing import Callable, NamedTuple

from .. import _bindings as rv
from .._errors import setting_error
from .loopback import loopback

# Keeps a calibration's draws apart from those of a run with the same seed.
_SEED_MASK = 0x63616C6962726174


class calibration(NamedTuple):
    r: list[float]
    ci95: list[list[float]]
    trials: int


def calibrate(
    emulator: rv.emulator_settings,
    trials: int = 10000,
    settings: rv.node_settings | None = None,
    run: Callable[[loopback], object] = loopback.run,
) -> calibration:
    """Measures r(x) for each of `emulator.states`, with exact 95% intervals.

    r(x) is the chance that either of two aligned nodes, on one channel in state x and not
    sending over each other, decodes the other in a slot. `settings` gives the nodes' sample
    rate and guard. `run` is called to run each state's flowgraph.
    """
    if not emulator.states:
        raise setting_error("states", "there are none to calibrate")
    trials = rv.node_settings(trials=trials).trials
    count = len(emulator.states)
    summaries = []
    for state in range(count):
        seed = emulator.seed ^ (_SEED_MASK + (state << 32))
        only_this_state = [float(x == state) for x in range(count)]
        flowgraph = loopback(
            rv.channel_model.independent("fast", 2, only_this_state, [0.5] * count),
            rv.policy([1, 0]),
            (settings or rv.node_settings()).replace(
                trials=trials, max_slots=1, duplex="full", goal="meet", lead_slots=2, seed=seed
            ),
            emulator.replace(seed=seed, slot_offset=0),
            log=os.devnull,
        )
        run(flowgraph)
        summaries.append(flowgraph.logger.summary())
        if summaries[-1].trials < trials:
            raise RuntimeError("the calibration was stopped before it was complete")
    return calibration(
        [(trials - s.censored) / trials for s in summaries],
        [s.met_ci95 or [0, 1] for s in summaries],
        trials,
    )
