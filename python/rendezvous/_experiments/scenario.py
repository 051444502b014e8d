# SPDX-License-Identifier: GPL-3.0-or-later
"""Experiments from Python: load one, and run it at any level or over a range."""

from __future__ import annotations

import functools
import os
from typing import Any, Iterable, Literal, Mapping, Sequence, overload

import numpy as np

from .. import _bindings as rv
from .._files.logs import Path
from .._files.scenario import read_scenario
from .._files.state_tables import StateTable
from .._files.sweep_grid import axes_from, read_axes
from .._files.sweep_table import SweepTable
from .._settings.keywords import parse_keywords
from .._settings.options import Settings
from .._text.formats import note_once
from .._usrp.errors import releasing_devices
from .emulation import emulator_settings
from .experiment import Experiment
from .levels import (
    calibrated,
    loopback_node,
    prepare_loopback,
    prepare_simulation,
    warn_of_modem_limits,
)
from .radio_run import RadioExperiment
from .running import complete
from .sweep import Sweep
from .sweep_workers import thread_workers, usable_cores

_MAX_STATES = 16


class scenario:
    """One description of an experiment, as load_scenario() returns it.

    Its attributes are what the blocks of a loopback flowgraph need.
    """

    def __init__(self, settings: Settings, path: str | None) -> None:
        self._settings, self._path = settings, path

    def replace(self, **settings: Any) -> scenario:
        """A copy with these settings changed. None restores a setting's default."""
        given = self._settings.given().items()
        kept = {name: value for name, value in given if settings.get(name, value) is not None}
        return scenario(Settings(parse_keywords(settings), kept), self._path)

    @functools.cached_property
    def _experiment(self) -> Experiment:
        return Experiment(calibrated(self._settings, complete), "half")

    @property
    def model(self) -> rv.channel_model:
        return self._experiment.model

    @property
    def policy(self) -> rv.policy:
        return self._experiment.policy

    @property
    def peer_policy(self) -> rv.policy:
        return self._experiment.peer_policy or self.policy

    @property
    def node_settings(self) -> rv.node_settings:
        return loopback_node(self._experiment)

    @property
    def emulator_settings(self) -> rv.emulator_settings:
        return emulator_settings(self._settings)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, scenario) and self._settings.given() == other._settings.given()

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value!r}" for name, value in self._settings.given().items())
        return f"load_scenario({given})"


def load_scenario(path: Path | None = None, **settings: Any) -> scenario:
    """An experiment from a scenario file, from keywords, or from both; keywords win.

    The keywords are the command's flags, with underscores: load_scenario(channels=8, rho=0.7,
    r=[0.01, 1], max_slots=500). `trace` names a CSV file of states.
    """
    name = None if path is None else os.fsdecode(path)
    from_file = {} if name is None else read_scenario(name)
    return scenario(Settings(parse_keywords(settings), from_file), name)


def read_trace(path: Path, busy: int = 0) -> np.ndarray[Any, Any]:
    """A CSV file's states, slots by channels, for channel_model.trace or fit_markov.

    With `busy=1`, for a file in which 1 means occupied, 0 and 1 are swapped.
    """
    table = StateTable(os.fsdecode(path), _MAX_STATES, busy)
    for warning in table.warnings:
        note_once(f"warning: {warning}")
    return np.array(table.trace())


def _loaded(experiment: scenario | Path) -> scenario:
    if isinstance(experiment, (str, bytes, os.PathLike)):
        return load_scenario(experiment)
    if not isinstance(experiment, scenario):
        raise TypeError("experiment: must be what load_scenario() returns, or a scenario file")
    return experiment


@overload
def run(experiment: scenario | Path, level: Literal["exact"]) -> rv.ttr_distribution:
    ...


@overload
def run(
    experiment: scenario | Path,
    level: Literal["simulate", "loopback", "usrp"],
    *,
    args: Sequence[str] = (),
    overwrite: bool = False,
) -> rv.summary:
    ...


def run(
    experiment: scenario | Path, level: str, *, args: Sequence[str] = (), overwrite: bool = False
) -> rv.ttr_distribution | rv.summary:
    """Runs a scenario, or a scenario file, as the command of that name does.

    The level "exact" returns the distribution of TTR, estimated if it has no formula. "simulate",
    "loopback" and "usrp" write a log and return its summary.
    `args` has UHD's device arguments for each radio on this host.
    """
    settings = _loaded(experiment)._settings
    if args and level != "usrp":
        raise ValueError("args: is for the level usrp")
    if level == "exact":
        exact = Experiment(calibrated(settings, complete), "full")
        exact.warn_of_policies()
        return exact.predicted()
    if level == "simulate":
        return complete(prepare_simulation(calibrated(settings, complete), overwrite, threads=0))
    if level == "loopback":
        warn_of_modem_limits(settings)
        return complete(prepare_loopback(settings, overwrite, complete))
    if level == "usrp":
        radios = RadioExperiment(settings, args)
        with releasing_devices():
            return complete(radios.prepare(radios.logger(overwrite)))
    raise ValueError(f"level: must be one of exact, simulate, loopback, usrp, not {level!r:.40}")


def self_test(
    experiment: scenario | Path | None = None, *, args: Sequence[str], **settings: Any
) -> dict[str, Any]:
    """Checks one radio or two as `usrp --self-test` does, and returns that command's JSON.

    It transmits for a few seconds. `args` has UHD's device arguments for each radio. The
    settings are a scenario's, keywords such as freq=2.45e9, or both. A radio that fails is no
    exception: see "ok" and "problems".
    """
    loaded = load_scenario() if experiment is None else _loaded(experiment)
    radios = RadioExperiment(loaded.replace(**settings)._settings, args)
    with releasing_devices():
        return radios.self_test().complete()


def run_sweep(
    experiment: scenario | Path, axes: Mapping[str, Iterable[Any]] | None = None
) -> SweepTable:
    """Runs every combination of some settings, at the scenario's `level`, on every core.

    `axes` is like {"omega": [0, 0.9], "policy": ["optimal", "uniform"]}; the default is the
    file's `sweep` section. Returns columns by name, for pandas.DataFrame or plot_sweep().
    """
    loaded = _loaded(experiment)
    if axes:
        swept = axes_from(axes)
    elif loaded._path:
        swept = read_axes(loaded._path)
    else:
        raise ValueError("axes: is required, unless the scenario is a file with a `sweep` section")
    with thread_workers(usable_cores()) as workers:
        rows = dict(Sweep(loaded._settings, swept).run(workers))
    return SweepTable(swept, [rows[index] for index in sorted(rows)])
