# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings a model of a band to a protocol's slots and channels."""

from __future__ import annotations

import json
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv
from .._errors import setting_error
from .._settings import plugins
from .._settings.settings import Settings, is_surveyed_link
from .._text.formats import figures, note_once, warn
from .timing import protocol_of, stated_slot_seconds

_MOST_TRACE_ENTRIES = 16_000_000
# A surveyed channel stands for a protocol's that is this near. Wi-Fi is 20 MHz wide.
_NEAR_HZ = 1.001e6


def recorded_states(model: rv.channel_model) -> NDArray[np.uint8]:
    """The rows of a trace, or of joint states."""
    digits = np.frombuffer(json.loads(model.to_json())["states"].encode(), np.uint8)
    states = np.where(digits < ord("a"), digits - ord("0"), digits - (ord("a") - 10))
    return states.reshape(-1, model.channels)


def _after(chain: Any, steps: float) -> NDArray[np.float64]:
    """A part of a step is taken with that chance, which keeps the mean time in each state."""
    part, matrix = steps % 1, np.array(chain, float)
    last = (1 - part) * np.eye(len(matrix)) + part * matrix
    moves = np.linalg.matrix_power(matrix, int(steps)) @ last
    return np.asarray(moves / moves.sum(axis=1, keepdims=True))


def in_slots(model: rv.channel_model, settings: Settings) -> rv.channel_model:
    """`model` is one node's, in steps of --model-step."""
    slot, step = stated_slot_seconds(settings), settings.model.model_step
    has_steps = model.kind not in ("fast", "slow")
    if step and not has_steps and settings.entries["model_step"].label.startswith("--"):
        warn(f"--model-step has no effect on a {model.kind} model; give --omega or --trace")
    if step and not slot and has_steps and not is_surveyed_link(settings.entries):
        warn(
            f"each step of the model lasts {1e3 * step:g} ms, and is taken for one slot; give "
            "--slot-seconds to convert the steps to slots"
        )
    if not slot or not step or not has_steps or math.isclose(slot, step, rel_tol=1e-6):
        return model
    steps, channels = float(f"{slot / step:.12g}"), model.channels
    if model.kind == "trace":
        states = recorded_states(model)
        count = max(round(len(states) / steps), 1)
        if count * channels > _MOST_TRACE_ENTRIES:
            raise setting_error(
                "trace",
                f"lasts {count:,} slots of {1e3 * slot:g} ms, and the limit is "
                f"{_MOST_TRACE_ENTRIES // channels:,}; shorten it, or fit it with --model markov",
            )
        if steps > 1.5:
            warn(
                f"a slot lasts {steps:g} rows of the trace, and only the first row in each slot is "
                "used"
            )
        rows = np.minimum(np.arange(count) * steps + 1e-9, len(states) - 1).astype(int)
        return rv.channel_model.trace(states[rows], model.r)
    form = json.loads(model.to_json())
    if "transitions" in form:
        chains = [_after(chain, steps).tolist() for chain in form["transitions"]]
        return rv.channel_model.markov_chains(channels, chains, model.r)
    omega = [kept ** int(steps) * (1 - steps % 1 * (1 - kept)) for kept in form["omega"]]
    return rv.channel_model.markov(channels, form["rho"], omega, model.r)


def on_protocol_channels(model: rv.channel_model, settings: Settings) -> rv.channel_model:
    """Of a surveyed band, the channels that the protocol uses, in its order."""
    name = protocol_of(settings)
    if not name or not settings.model.rho_trials:
        return model
    if model.kind == "slow":
        warn(
            "the survey's model is slow, so no channel changes while the nodes wait; for a model "
            f"that suits {name}, run the survey again with --policy {name}"
        )
    wanted, band = np.array(plugins.PROTOCOLS[name]), np.array(settings.band.freq or [])
    if len(wanted) not in (0, model.channels) and len(band) != model.channels:
        warn(
            f"{name} has {len(wanted)} channels, but is run on the survey's {model.channels}, as "
            "their frequencies are not known; give the survey --freq"
        )
    if not len(wanted) or len(band) != model.channels:
        return model
    apart = abs(wanted[:, None] - band)
    if np.all(apart.min(axis=0) < 1e3):  # a network may use only some of them
        apart = apart[apart.min(axis=1) < 1e3]
        if name == "ble" and len(apart) < len(wanted):
            warn(f"the survey has only {len(apart)} of ble's 3 channels, so the nodes use no other")
    elif len(missing := wanted[apart.min(axis=1) > _NEAR_HZ]):
        raise setting_error(
            "freq",
            f"the surveyed band has no channel at {missing[0] / 1e6:g} MHz, which {name} uses; "
            f"survey a recording that covers its channels, with --policy {name}",
        )
    chosen = apart.argmin(axis=1).tolist()
    if len(set(chosen)) < len(chosen):
        raise setting_error(
            "freq",
            f"the surveyed channels are further apart than those of {name}; run the survey "
            f"again with --policy {name}",
        )
    if chosen == list(range(model.channels)):
        return model
    listed = figures([hz / 1e6 for hz in band[chosen]], show="{:g}".format)
    note_once(f"{name} takes the surveyed channels at {listed} MHz")
    return model.restricted_to(chosen)
