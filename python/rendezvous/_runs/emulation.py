# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into the emulator's, and calibrates its physical states."""

from __future__ import annotations

import re
from typing import Any, Callable

from .. import _bindings as rv
from .._errors import setting_error
from .._files.iq_recording import IqHints
from .._settings.declaring import library_keywords
from .._settings.settings import Settings
from .._settings.values import RECORDING_KEYS, STATE_FIELDS, gain
from .._text.formats import warn
from .calibration import calibrate, calibrate_capture, calibration, capture_calibration
from .interferer import interferer_samples
from .library_settings import clock_settings, node_settings
from .loopback import loopback
from .running import Runner, flowgraph_run

# A deep fade for the bad state; the good one is clean, at --snr.
_BAD_STATE = {"snr": -8.0, "fading": "rayleigh"}
_RETUNE_SAMPLES = 16


def _state(keys: dict[str, Any], settings: Settings) -> rv.physical_state:
    fields = {STATE_FIELDS[key]: value for key, value in keys.items() if key in STATE_FIELDS}
    fields["taps"] = [gain(tap) for tap in keys.get("taps", [])]
    if "recording" in keys:
        fields.setdefault("interferer", "recording")
        fields["recording_name"], fields["recording"] = interferer_samples(
            keys["recording"],
            IqHints(keys.get("format"), keys.get("rate")),
            settings.node.sample_rate,
            keys.get("offset", 0.0),
        )
    elif keys.keys() & RECORDING_KEYS or re.search(r"^recording$|[./]", keys.get("interferer", "")):
        raise ValueError("a recorded interferer needs recording=FILE")
    return rv.physical_state(snr_db=settings.emulation.snr).replace(**fields)


def emulator_settings(
    settings: Settings, network: rv.emulator_settings | None = None
) -> rv.emulator_settings:
    """For two nodes that are alone, unless an experiment's `network` is given."""
    network = network or clock_settings(settings.timing, settings.measurement.seed)
    emulator = network.replace(**library_keywords("emulator_settings", settings.emulation))
    if settings.emulation.given(["emulate"]) == {"emulate": "gate"} and settings.emulation.states:
        raise setting_error("states", "cannot go with --emulate gate")
    if not settings.emulation.is_physical:
        return emulator
    if "snr" in settings.emulation and all("snr" in s for s in settings.emulation.states or [{}]):
        warn("the setting snr is left out, as each state has its own SNR")
    try:
        return emulator.replace(
            retune_samples=min(_RETUNE_SAMPLES, settings.node.guard_samples // 2),
            states=[
                _state(state, settings) for state in settings.emulation.states or [_BAD_STATE, {}]
            ],
        )
    except setting_error as error:
        keys = {field: key for key, field in STATE_FIELDS.items()}
        name = keys.get(error.setting, error.setting)
        raise setting_error("states", f"{name}: {error.problem}") from None
    except ValueError as error:
        raise setting_error("states", str(error)) from None


def with_placeholder_r(settings: Settings) -> Settings:
    """Lets the rest of the settings be checked before the time is spent on calibrating."""
    return settings.replace(r=[0.5] * len(emulator_settings(settings).states))


def _by(runner: Runner, trials: int) -> Callable[[loopback], object]:
    return lambda flowgraph: runner(flowgraph_run(flowgraph, flowgraph.logger, trials))


def measure_r(settings: Settings, trials: int, runner: Runner) -> calibration:
    emulator = emulator_settings(settings).replace(until=settings.network.until)
    return calibrate(emulator, trials, node_settings("full", settings.node), _by(runner, trials))


def measure_capture(
    settings: Settings, model: rv.channel_model, nodes: int, trials: int, runner: Runner
) -> capture_calibration:
    emulator, node = emulator_settings(settings), node_settings("full", settings.node)
    crowd = emulator.replace(nodes=nodes)
    return calibrate_capture(crowd, model, trials, node, _by(runner, trials))
