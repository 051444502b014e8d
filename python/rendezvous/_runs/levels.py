# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into a run at the level of slots, or in loopback."""

from __future__ import annotations

import math
import os

from .. import _bindings as rv
from .._errors import setting_error
from .._files.logs import is_log
from .._settings.naming import in_words
from .._settings.settings import DECLARED, WITHOUT_SAMPLES, Settings
from .._text.formats import count_links, note, note_once, warn
from .emulation import measure_r, with_placeholder_r
from .experiment import Experiment
from .loopback import loopback
from .running import Run, Runner, flowgraph_run

# Below these the modem starts to lose beacons.
_CLEAN_SNR_DB = {"robust": -3.0, "plain": 0.0}
_CALIBRATION_TRIALS = 5000
COMMAND_OF_LEVEL = {"exact": "ettr", "simulate": "simulate", "loopback": "loopback", "usrp": "usrp"}
# Past these, a run in loopback or in the simulator takes many minutes.
_MANY_SLOTS, _MANY_SIMULATED_SLOTS = 5e6, 5e9


def log_path(settings: Settings) -> str:
    """Empty for a new file that is named by the time."""
    path = os.devnull if settings.measurement.no_log else settings.measurement.log or ""
    # Someone else may have written the scenario, and --overwrite is given without reading it.
    if path not in ("", os.devnull) and settings.entries["log"].is_from_file:
        if os.path.lexists(path) and not is_log(path):
            raise setting_error(
                "log",
                f"will not overwrite {path}, which is not a log of gr-rendezvous; delete that "
                "file, or choose another name",
            )
    return path


def warn_of_left_out(settings: Settings, level: str) -> None:
    for name in settings.left_out(level):
        others = in_words(DECLARED[name].levels.replace(" calibrate", "").split())
        label = settings.entries[name].label or name
        warn(f"{label} is left out here, which may change the answer; it applies only to {others}")


def at_level(settings: Settings, level: str, runner: Runner) -> Settings:
    """What the command of this name runs. `runner` runs any calibration that has to come first."""
    if level in WITHOUT_SAMPLES and settings.emulation.is_physical:
        if settings.timing.slot_offset and level != "optimize":
            warn(
                "a calibrated r does not hold with a slot_offset; only loopback can measure the "
                "effect of the offset"
            )
        settings = calibrated(settings, runner)
    return settings.at(level)


def _warn(experiment: Experiment, many: float, advice: str) -> None:
    """Of the experiment, and of its size. `many` is a number of slots of two nodes."""
    experiment.warn()
    node, network = experiment.checked.settings, experiment.checked.emulator
    slots = 0.0
    if many < math.inf:
        mean = rv._rough_distribution(experiment.checked).mean()
        slots = node.trials * min(mean, node.max_slots)
    if slots * network.nodes / 2 > many:
        crowd = f" of {network.nodes:,} nodes" if network.nodes > 2 else ""
        note_once(f"this will take some {slots:.1g} slots{crowd}; {advice}")
    size = 2 * node.trials * count_links(network)
    if network.nodes > 2 and size > 1e9 and not experiment.settings.measurement.no_log:
        note_once(
            f"the log will take over {size / 1e9:.2g} GB, as it lists every edge; --no-log turns "
            "it off"
        )


def prepare_simulation(settings: Settings, overwrite: bool, threads: int) -> Run:
    experiment = Experiment(settings, "simulate")
    sleeps = all(policy.is_protocol for policy in experiment.policies)  # which costs nothing
    many = math.inf if sleeps else _MANY_SIMULATED_SLOTS
    _warn(experiment, many, "--trials and --max-slots shorten it")
    simulation = rv.simulation(experiment.checked, log=log_path(settings), overwrite=overwrite)
    return Run(
        lambda: simulation.run(threads),
        simulation.stop,
        simulation.trials,
        experiment.checked.settings.trials,
        simulation.summary,
    )


def needs_calibration(settings: Settings) -> bool:
    return settings.emulation.is_physical and "r" not in settings.model


def calibrated(settings: Settings, runner: Runner) -> Settings:
    if not needs_calibration(settings):
        return settings
    note("calibrating the states first, as --r is not given")
    measured = measure_r(settings, _CALIBRATION_TRIALS, runner)
    return settings.replace(r=measured.r, r_trials=measured.trials)


def _flowgraph(experiment: Experiment, overwrite: bool) -> loopback:
    return loopback(
        experiment.model,
        experiment.policy,
        experiment.checked.settings,
        experiment.checked.emulator,
        peer_policy=experiment.peer_policy,
        log=log_path(experiment.settings),
        overwrite=overwrite,
    )


def prepare_loopback(settings: Settings, overwrite: bool, runner: Runner) -> Run:
    """`runner` runs any calibration that has to come first."""
    if needs_calibration(settings):
        _flowgraph(Experiment(with_placeholder_r(settings), "loopback"), overwrite)
    experiment = Experiment(calibrated(settings, runner), "loopback")
    flowgraph = _flowgraph(experiment, overwrite)
    _warn(experiment, _MANY_SLOTS, "simulate runs them far faster")
    return flowgraph_run(flowgraph, flowgraph.logger, experiment.checked.settings.trials)


def warn_of_modem_limits(settings: Settings) -> None:
    if (
        settings.emulation.snr < _CLEAN_SNR_DB[settings.node.receiver]
        and not settings.emulation.is_physical
    ):
        note("at this SNR the modem loses beacons, which the prediction does not allow for")
    if abs(settings.emulation.cfo) > rv._max_carrier_offset * settings.node.sample_rate:
        share = f"{rv._max_carrier_offset:.1%}"
        note(f"the detector searches carrier offsets of only {share} of the sample rate")
