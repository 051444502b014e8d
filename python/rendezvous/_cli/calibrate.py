# SPDX-License-Identifier: GPL-3.0-or-later
"""The calibrate subcommand."""

from __future__ import annotations

import argparse
from typing import Any

from .. import _bindings as rv
from .._errors import setting_error
from .._runs.calibration import capture_calibration
from .._runs.emulation import emulator_settings, measure_capture, measure_r, with_placeholder_r
from .._runs.experiment import Experiment
from .._runs.models import make_model
from .._runs.network import network_keywords
from .._files.output_file import OutputFile
from .._files.scenario import scenario_text
from .._settings import values
from .._settings.parts import MOST_TRIALS
from .._settings.settings import Settings
from .._text.formats import describe_ettr, describe_policy, figure, known, network_rows, table
from .command import Command, add_overwrite, as_argument
from .output import Result
from .progress import run_with_progress

_DEFAULT_TRIALS = 10000


def _describe(state: rv.physical_state) -> str:
    parts = [f"SNR {state.snr_db:g} dB"]
    if state.fading != "none":
        parts.append(
            f"Rician, K {state.rician_k_db:g} dB" if state.fading == "rician" else "Rayleigh"
        )
    if state.taps:
        parts.append(f"{len(state.taps)} taps")
    if state.interferer != "none":
        parts.append(f"{state.recording_name or state.interferer} at INR {state.inr_db:g} dB")
    return ", ".join(parts)


def _capture_table(found: capture_calibration) -> str:
    rows = [
        (str(beacons), figure(chance), f"{figure(low)} to {figure(high)}")
        for beacons, (chance, (low, high)) in enumerate(zip(found.capture, found.ci95), 2)
    ]
    return table([("Beacons that collide", "Capture", "95% interval"), *rows])


def _prediction(settings: Settings) -> tuple[list[float], float | None, list[tuple[str, str]]]:
    """The policy's p, the ETTR, and those in words."""
    own = settings.at("calibrate").replace(**settings.network.given(["capture"]))
    experiment = Experiment(own, "exact")
    rows = network_rows(experiment.checked.emulator)
    rows.append(("Policy", describe_policy(experiment.policy)))
    if "duplex" not in settings.node:
        rows.append(("Duplex", "full; give --duplex half for the ETTR that loopback predicts"))
    ettr = None
    if settings.timing.slot_offset:
        rows.append(("ETTR", "none: this r does not hold with a slot offset"))
    elif experiment.is_blind():
        ttr = experiment.checked.predict()
        ettr = known(ttr.mean())
        rows.append(("ETTR", describe_ettr(ttr)))
    return experiment.policy.p, ettr, rows


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    if "emulate" in settings.emulation and settings.emulation.emulate == "gate":
        raise setting_error(
            "emulate",
            "a gate has the r that it is given, so there is nothing to measure; calibrate physical "
            "states instead, with --states",
        )
    settings = settings.replace(emulate="physical")
    states = emulator_settings(settings).states
    # States can be calibrated with no model to go with them.
    has_model = len(states) == 2 or settings.model.given(
        ("state_probs", "transitions", "mixture", "joint", "trace")
    )
    if has_model:
        Experiment(with_placeholder_r(settings).at("calibrate"), "exact")
    nodes = network_keywords(settings.network)["nodes"]
    if nodes > 2 and not has_model:
        raise setting_error(
            "nodes", "capture depends on how often each state occurs; give --state-probs"
        )
    output = arguments.output and OutputFile("--output", arguments.output, arguments.overwrite)

    measured = measure_r(settings, arguments.tries, run_with_progress)
    settings = settings.replace(
        r=measured.r, r_trials=measured.trials, receiver=settings.node.receiver
    )
    data: dict[str, Any] = {
        "p": None,
        "ettr": None,
        "r": measured.r,
        "r_ci95": measured.ci95,
        "trials": measured.trials,
    }
    rows = [("State", "Signal", "r", "95% interval")] + [
        (str(x), _describe(state), figure(r), f"{figure(low)} to {figure(high)}")
        for x, (state, r, (low, high)) in enumerate(zip(states, measured.r, measured.ci95))
    ]
    flags = f"--r {','.join(f'{r:g}' for r in measured.r)} --r-trials {measured.trials}"
    flags += " --receiver plain" if settings.node.receiver == "plain" else ""
    tables = [table(rows)]
    closing: list[tuple[str, str]] = []
    if nodes > 2:
        model = make_model(settings.at("calibrate"))
        found = measure_capture(settings, model, nodes, measured.trials, run_with_progress)
        settings = settings.replace(capture=found.capture)
        data.update(capture=found.capture, capture_ci95=found.ci95)
        flags += f" --capture {','.join(f'{chance:g}' for chance in found.capture)}"
        tables.append(_capture_table(found))
    if has_model:
        data["p"], data["ettr"], closing = _prediction(settings)
    closing.insert(0, ("Flags to use", flags))
    if output:
        output.write(scenario_text(settings.given()))
        closing.append(("Scenario", output.path))
    return Result(data, "\n\n".join([*tables, table(closing)]))


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--trials",
        dest="tries",
        metavar="N",
        type=as_argument(values.whole(1, MOST_TRIALS)),
        default=_DEFAULT_TRIALS,
        help="number of tries in each state (default: %(default)s)",
    )
    parser.add_argument("--output", metavar="FILE", help="write the settings and r as a scenario")
    add_overwrite(parser)


COMMAND = Command(
    "calibrate",
    "measure r in each physical state, and the effect of collisions",
    ('--states "snr=-8,fading=rayleigh;snr=10"', "--scenario band.yaml --output measured.yaml"),
    "states snr cfo nodes trials output scenario json",
    _run,
    _add_arguments,
)
