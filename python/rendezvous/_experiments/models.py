# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into a channel model."""

from __future__ import annotations

import json

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv
from .._files.state_tables import StateTable
from .._settings.options import OPTIONS, Settings
from .._text.formats import note_once

_DEFAULT_CHANNELS = 4
_MARKOV = ("omega", "p11", "p00", "transitions")


def _count_channels(settings: Settings) -> int:
    if "channels" in settings:
        return int(settings["channels"])
    if "p" in settings:
        return int(rv.policy(settings["p"]).channels)
    for name in (
        "peer_p",
        "rho",
        "state_probs",
        *_MARKOV,
        "peer_rho",
        "peer_state_probs",
        "peer_omega",
    ):
        if name in settings and len(settings[name]) > 1:
            return len(settings[name])
    return _DEFAULT_CHANNELS


def _markov(settings: Settings, channels: int, r: list[float]) -> rv.channel_model:
    if "transitions" in settings:
        return rv.channel_model.markov_chains(channels, settings["transitions"], r)
    if "omega" in settings:
        return rv.channel_model.markov(channels, settings["rho"], settings["omega"], r)
    if "p11" in settings and "p00" in settings:
        return rv.channel_model.markov_p11_p00(channels, settings["p11"], settings["p00"], r)
    raise ValueError("model: markov needs --omega, --p11 with --p00, --transitions or --trace")


def _mixture(settings: Settings, kind: str, channels: int, r: list[float]) -> rv.channel_model:
    rows = settings["mixture"][:65]  # one more than the library takes
    try:
        models = [
            rv.channel_model.independent(kind, channels, row[1:], r)
            if len(row) != 2
            else getattr(rv.channel_model, kind)(channels, row[1], r)
            for row in rows
        ]
    except ValueError as error:
        raise ValueError(f"mixture: {error}") from None
    return rv.channel_model.mixture(models, [row[0] for row in rows])


def _state_table(settings: Settings, name: str) -> StateTable:
    r = settings["r"]
    if settings["busy"] and len(r) != 2:
        raise ValueError("busy: is for files of two states")
    table = StateTable(settings[name], len(r), settings["busy"])
    for warning in table.warnings:
        note_once(f"warning: {warning}")
    if table.says_busy and "busy" not in settings and r[0] < r[-1]:
        note_once(
            f"warning: the header of {settings[name]} suggests that 1 means busy, but 1 is read as "
            "free; give --busy 1 if it means busy, or --busy 0 if not"
        )
    return table


def _from_trace(settings: Settings, r: list[float]) -> rv.channel_model:
    states = _state_table(settings, "trace").trace()
    if settings["model"] == "markov":
        return rv.channel_model.fit_markov(states, r)
    model = rv.channel_model.trace(states, r)
    return model.with_dynamics(settings["model"]) if "model" in settings else model


def recorded_states(model: rv.channel_model) -> NDArray[np.uint8]:
    """The rows of a trace, or of joint states."""
    digits = np.frombuffer(json.loads(model.to_json())["states"].encode(), np.uint8)
    states = np.where(digits < ord("a"), digits - ord("0"), digits - (ord("a") - 10))
    return states.reshape(-1, model.channels)


def _states(settings: Settings) -> rv.channel_model:
    channels, r = _count_channels(settings), settings["r"]
    if "trace" in settings:
        return _from_trace(settings, r)
    markov = [name for name in _MARKOV if name in settings]
    kind = settings["model"] or ("markov" if markov else "slow")
    if kind == "markov":
        return _markov(settings, channels, r)
    if markov:
        raise ValueError(f"{markov[0]}: cannot go with {OPTIONS['model'].flag} {kind}")
    if "joint" in settings:
        return rv.channel_model.joint(kind, *_state_table(settings, "joint").joint(), r)
    if "mixture" in settings:
        return _mixture(settings, kind, channels, r)
    if "state_probs" in settings:
        return rv.channel_model.independent(kind, channels, settings["state_probs"], r)
    return getattr(rv.channel_model, kind)(channels, settings["rho"], r)


def peer_settings(settings: Settings) -> Settings | None:
    """Those of the second node's model, if it has one of its own."""
    names = ("rho", "state_probs", "r", "omega")
    own = {name: settings[f"peer_{name}"] for name in names if f"peer_{name}" in settings}
    return settings.replace(**own) if own or "correlation" in settings else None


def node_models(settings: Settings) -> list[rv.channel_model]:
    """One for both nodes, or one for each."""
    peer = peer_settings(settings)
    if peer is None:
        return [_states(settings)]
    channels = _count_channels(settings)
    first = _states(settings.replace(channels=channels))
    try:
        return [first, _states(peer.replace(channels=channels))]
    except ValueError as error:
        raise ValueError(
            f"peer_{error}" if f"peer_{error}".split(":")[0] in OPTIONS else error
        ) from None


def make_model(settings: Settings) -> rv.channel_model:
    if settings["busy"] and "trace" not in settings and "joint" not in settings:
        raise ValueError("busy: is for the file of --trace or --joint")
    model, *peer = node_models(settings)
    if peer:
        model = rv.channel_model.paired(model, peer[0], settings["correlation"] or 0.0)
    if "channels" in settings and settings["channels"] != model.channels:
        raise ValueError(f"channels: is {settings['channels']}, but the file has {model.channels}")
    if "rho_trials" in settings:
        model = model.with_measured_rho(settings["rho_trials"])
    if "r_trials" in settings:
        return model.with_measured_r(model.r, settings["r_trials"])
    return model
