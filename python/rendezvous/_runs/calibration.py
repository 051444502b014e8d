# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures what the modem achieves in each physical state."""

from __future__ import annotations

import os
from typing import Any, Callable, NamedTuple

from .. import _bindings as rv
from .._errors import setting_error
from .loopback import loopback

# Keeps a calibration's draws apart from those of a run with the same seed.
_SEED_MASK = 0x63616C6962726174
_MOST_COLLIDING, _NEGLIGIBLE = 8, 0.01
# A trial with one of these ends needs a given node to hear.
_ONE_WAY_ENDS = ("any", "heard", "mutual")


class calibration(NamedTuple):
    r: list[float]
    ci95: list[list[float]]
    trials: int


class capture_calibration(NamedTuple):
    capture: list[float]
    ci95: list[list[float]]


Runner = Callable[[loopback], object]


def _share_heard(
    policy: rv.policy,
    model: rv.channel_model,
    settings: rv.node_settings,
    emulator: rv.emulator_settings,
    run: Runner,
) -> tuple[float, list[float]]:
    """Of trials of one slot, with its interval."""
    settings = settings.replace(
        max_slots=1, duplex="full", goal="meet", lead_slots=2, seed=emulator.seed
    )
    flowgraph = loopback(model, policy, settings, emulator, log=os.devnull)
    run(flowgraph)
    summary = flowgraph.logger.summary()
    if summary.trials < settings.trials:
        raise RuntimeError("the calibration was stopped before it was complete")
    return (summary.trials - summary.censored) / summary.trials, summary.met_ci95 or [0, 1]


def _alone(emulator: rv.emulator_settings, **network: Any) -> rv.emulator_settings:
    """The same signals between aligned nodes, in no network but this."""
    if not emulator.states:
        raise setting_error(
            "states", "there are none to calibrate; give at least one physical state"
        )
    kept = "snr_db cfo_hz retune_samples states".split()
    drift = 0 if emulator.random_offsets else emulator.clock_ppm
    signals = {name: getattr(emulator, name) for name in kept}
    return rv.emulator_settings(clock_ppm=drift, **signals, **network)


def calibrate(
    emulator: rv.emulator_settings,
    trials: int = 10000,
    settings: rv.node_settings | None = None,
    run: Runner = loopback.run,
) -> calibration:
    """Measures r(x) for each of `emulator.states`, with exact 95% intervals.

    r(x) is the chance that either of two aligned nodes, on one channel in state x and not
    sending over each other, decodes the other in a slot. If `emulator.until` is "any", "heard" or
    "mutual", it is the chance that one given node does. `settings` gives the nodes' sample
    rate and guard. `run` is called to run each state's flowgraph.
    """
    alone = _alone(emulator, until="any" if emulator.until in _ONE_WAY_ENDS else "pair")
    node = (settings or rv.node_settings()).replace(trials=trials, effort=0)
    count = len(emulator.states)
    found = []
    for state in range(count):
        only_this_state = [float(x == state) for x in range(count)]
        model = rv.channel_model.independent("fast", 2, only_this_state, [0.5] * count)
        own = alone.replace(seed=emulator.seed ^ (_SEED_MASK + (state << 32)))
        found.append(_share_heard(rv.policy([1, 0]), model, node, own, run))
    return calibration([r for r, _ in found], [ci95 for _, ci95 in found], node.trials)


def calibrate_capture(
    emulator: rv.emulator_settings,
    model: rv.channel_model,
    trials: int = 10000,
    settings: rv.node_settings | None = None,
    run: Runner = loopback.run,
) -> capture_calibration:
    """Measures emulator_settings.capture, for collisions of up to 8 of `emulator.nodes` - 1.

    Each chance is how often a listener decodes one of that many beacons that start together, over
    how often it decodes a lone one. The states are those of the best channel of `model`. The other
    arguments are as for calibrate().
    """
    node = settings or rv.node_settings()
    node = node.replace(trials=trials, duplex="full", goal="meet", mini_slots=1, effort=0)

    def share_heard(beacons: int) -> tuple[float, list[float]]:
        star = [(1, other + 2) for other in range(beacons)]
        seed = emulator.seed ^ (_SEED_MASK + (beacons << 48))
        own = _alone(emulator, nodes=beacons + 1, links=star, until="any", seed=seed)
        return _share_heard(rv.policy.single(model), model, node, own.replace(clock_ppm=0), run)

    lone, (least, most) = share_heard(1)
    if not least:
        raise setting_error(
            "states", "no beacon is heard in any state, even without a collision; raise their SNR"
        )
    found = capture_calibration([], [])
    for beacons in range(2, min(emulator.nodes - 1, _MOST_COLLIDING) + 1):
        share, (low, high) = share_heard(beacons)
        found.capture.append(round(min(share / lone, 1.0), 4))
        found.ci95.append([min(low / most, 1.0), min(high / least, 1.0)])
        if found.capture[-1] < _NEGLIGIBLE:
            break
    return found
