# SPDX-License-Identifier: GPL-3.0-or-later
"""What a survey does for a protocol: it takes its channels, and predicts its time."""

from __future__ import annotations

import json
from typing import Any

from .. import _bindings as rv
from .._errors import setting_error
from .._runs.band_fitting import in_slots, on_protocol_channels
from .._runs.timing import protocol_of, stated_slot_seconds
from .._settings import plugins
from .._settings.naming import in_words
from .._settings.settings import Settings
from .._text.formats import known


def check_policy(settings: Settings) -> None:
    """Any other policy in a scenario is for the commands that run it."""
    stated_slot_seconds(settings)  # checks the parameters
    for name in () if protocol_of(settings) else settings.first.given(["policy", "parameters"]):
        if not settings.entries[name].is_from_file:
            names = in_words(list(plugins.PROTOCOLS))
            raise setting_error(
                name, f"a survey chooses the policy itself, unless --policy is one of {names}"
            )


def with_protocol_channels(settings: Settings) -> Settings:
    """For a source in which the survey places the channels."""
    name = protocol_of(settings)
    frequencies = plugins.PROTOCOLS.get(name)
    if frequencies == [] and len(settings.band.freq or []) == 1 and not settings.model.channels:
        return settings.replace(channels=1)
    if not frequencies or "freq" in settings.band:
        return settings
    if settings.model.channels not in (None, len(frequencies)) or "spacing" in settings.band:
        raise setting_error(
            "freq",
            f"is required when --channels or --spacing changes the {len(frequencies)} channels of "
            f"{name}",
        )
    return settings.replace(freq=frequencies)


def check_channels(settings: Settings, channels: int) -> None:
    name = protocol_of(settings)
    if plugins.PROTOCOLS.get(name) == [] and channels > 1:
        raise setting_error(
            "policy",
            f"{name} uses one channel, and this survey has {channels:,}; give its frequency with "
            "--freq, or skip a table's other columns with --columns",
        )


def predict_protocol(fitted: rv.channel_model, scenario: Settings) -> dict[str, Any]:
    """With the keys of the command's JSON."""
    model = on_protocol_channels(in_slots(fitted, scenario), scenario)
    parameters = scenario.first.parameters or {}
    policy = rv.policy.named(protocol_of(scenario), model.channels, **parameters)
    policy = policy.with_slot_seconds(stated_slot_seconds(scenario))
    clear = rv.channel_model.fast(model.channels, 1, [min(model.r), max(model.r)])
    ttr, best = (rv.experiment(own, policy).predict() for own in (model, clear))
    return {
        "p": None,
        "policy": policy.name,
        "parameters": json.loads(policy.to_json())["algorithm"]["parameters"],
        "ettr": known(ttr.mean()),
        "clear_ettr": known(best.mean()),
    }
