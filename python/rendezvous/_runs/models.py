# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into a channel model."""

from __future__ import annotations

from .. import _bindings as rv
from .._errors import setting_error
from .._files.state_tables import StateTable
from .._settings import plugins
from .._settings.parts import DEFAULT_CHANNELS, Model
from .._settings.settings import Settings
from .._text.formats import warn
from .band_fitting import in_slots, on_protocol_channels
from .timing import protocol_of

_MARKOV = ("omega", "p11", "p00", "transitions")


def count_channels(settings: Settings) -> int:
    model = settings.model
    if model.channels or settings.first.p:
        return model.channels or rv.policy(settings.first.p or []).channels
    own = model.given(
        ("rho", "state_probs", *_MARKOV, "peer_rho", "peer_state_probs", "peer_omega")
    )
    lengths = map(len, [settings.second.p or [], *own.values(), settings.band.freq or []])
    name = protocol_of(settings)
    usual = (len(plugins.PROTOCOLS[name]) or 1) if name else DEFAULT_CHANNELS
    return next((length for length in lengths if length > 1), usual)


def _markov(model: Model, channels: int) -> rv.channel_model:
    if model.transitions:
        return rv.channel_model.markov_chains(channels, model.transitions, model.r)
    if model.omega:
        return rv.channel_model.markov(channels, model.rho, model.omega, model.r)
    if model.p11 and model.p00:
        return rv.channel_model.markov_p11_p00(channels, model.p11, model.p00, model.r)
    raise setting_error("model", "markov needs --omega, --p11 with --p00, --transitions or --trace")


def _mixture(rows: list[list[float]], kind: str, channels: int, r: list[float]) -> rv.channel_model:
    rows = rows[:65]  # one more than the library takes
    try:
        models = [
            rv.channel_model.independent(kind, channels, row[1:], r)
            if len(row) != 2
            else getattr(rv.channel_model, kind)(channels, row[1], r)
            for row in rows
        ]
    except ValueError as error:
        raise setting_error("mixture", f"{error}") from None
    return rv.channel_model.mixture(models, [row[0] for row in rows])


def _state_table(model: Model, path: str) -> StateTable:
    if model.busy and len(model.r) != 2:
        raise setting_error("busy", "is for files of two states, but --r does not have two values")
    table = StateTable(path, len(model.r), model.busy)
    warn(*table.warnings)
    if table.says_busy and "busy" not in model and model.r[0] < model.r[-1]:
        warn(
            f"the header of {path} suggests that 1 means busy, but 1 is read as free; give "
            "--busy 1 if it means busy, or --busy 0 if not"
        )
    return table


def _trace(model: Model, path: str) -> list[list[int]]:
    table = _state_table(model, path)
    states = table.trace()
    if doubt := table.other_layout(states):
        if model.channels is None:
            raise setting_error("trace", f"{doubt}. Give --channels with the number that is right")
        if model.channels == len(states):
            return [list(slot) for slot in zip(*states)]
    return states


def _states(model: Model, channels: int) -> rv.channel_model:
    if model.trace:
        states = _trace(model, model.trace)
        if model.model == "markov":
            return rv.channel_model.fit_markov(states, model.r)
        trace = rv.channel_model.trace(states, model.r)
        return trace.with_dynamics(model.model) if model.model else trace
    markov = list(model.given(_MARKOV))
    kind = model.model or ("markov" if markov else "slow")
    if kind == "markov":
        return _markov(model, channels)
    if markov:
        raise setting_error(markov[0], f"cannot go with --model {kind}")
    if model.joint:
        return rv.channel_model.joint(kind, *_state_table(model, model.joint).joint(), model.r)
    if model.mixture:
        return _mixture(model.mixture, kind, channels, model.r)
    if model.state_probs:
        return rv.channel_model.independent(kind, channels, model.state_probs, model.r)
    return getattr(rv.channel_model, kind)(channels, model.rho, model.r)


def node_models(settings: Settings) -> list[rv.channel_model]:
    """One for both nodes, or one for each."""
    channels, given = count_channels(settings), settings.model.given()
    own = {name[5:]: value for name, value in given.items() if name.startswith("peer_")}
    first = in_slots(_states(settings.model, channels), settings)
    if not own and "correlation" not in given:
        return [first]
    try:
        return [first, in_slots(_states(settings.replace(**own).model, channels), settings)]
    except setting_error as error:
        if f"peer_{error.setting}" in Model.declared():
            raise setting_error(f"peer_{error.setting}", error.problem) from None
        raise


def make_model(settings: Settings) -> rv.channel_model:
    given = settings.model
    if given.busy and not given.trace and not given.joint:
        raise setting_error("busy", "is for the file of --trace or --joint")
    model, *peer = node_models(settings)
    if peer:
        model = rv.channel_model.paired(model, peer[0], given.correlation or 0.0)
    if given.channels not in (None, model.channels):
        raise setting_error("channels", f"is {given.channels}, but the file has {model.channels}")
    if given.rho_trials:
        model = model.with_measured_rho(given.rho_trials)
    model = on_protocol_channels(model, settings)
    return model.with_measured_r(model.r, given.r_trials) if given.r_trials else model
