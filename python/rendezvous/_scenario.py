# SPDX-License-Identifier: GPL-3.0-or-later
"""Experiments from Python: load one, and run it at any level or over a range."""

from __future__ import annotations

import contextlib
import functools
import os
from typing import Any, Iterable, Literal, Mapping, Sequence, overload

import numpy as np

from . import _bindings as rv
from ._errors import setting_error
from ._files.logs import Path
from ._files.scenario import read_scenario
from ._files.state_tables import StateTable
from ._files.sweep_grid import axes_from, read_axes
from ._files.sweep_journal import Journal, journal_in
from ._files.sweep_table import SweepTable
from ._settings.keywords import parse_keywords
from ._settings.naming import as_keywords
from ._settings.settings import Entry, Settings, lost_parameters
from ._text.formats import warn
from ._usrp.errors import releasing_devices
from ._runs.emulation import emulator_settings
from ._runs.experiment import Experiment
from ._runs.levels import (
    COMMAND_OF_LEVEL,
    at_level,
    calibrated,
    prepare_loopback,
    prepare_simulation,
    warn_of_left_out,
    warn_of_modem_limits,
)
from ._radios.run import RadioExperiment
from ._runs.running import complete
from ._sweeps.campaign import Campaign
from ._sweeps.sweep import Sweep
from ._sweeps.workers import thread_workers, usable_cores

_MAX_STATES = 16


def _merged(keywords: dict[str, Any], earlier: dict[str, Entry]) -> Settings:
    entries = parse_keywords(keywords)
    warn(*lost_parameters(entries, earlier))
    with as_keywords({**earlier, **entries}):
        return Settings(entries, earlier)


class scenario:
    """One description of an experiment, as load_scenario() returns it.

    Its attributes are what the blocks of a loopback flowgraph need.
    """

    def __init__(self, settings: Settings, path: str | None) -> None:
        self._settings, self._path = settings, path

    def replace(self, **settings: Any) -> scenario:
        """A copy with these settings changed. None restores a setting's default."""
        entries = self._settings.entries.items()
        kept = {name: entry for name, entry in entries if settings.get(name, entry) is not None}
        return scenario(_merged(settings, kept), self._path)

    @functools.cached_property
    def _experiment(self) -> Experiment:
        with as_keywords(self._settings.entries):
            return Experiment(calibrated(self._settings.at("loopback"), complete), "loopback")

    @property
    def _checked(self) -> rv.experiment:
        with as_keywords(self._settings.entries):
            try:
                return self._experiment.checked
            except setting_error as error:
                if error.setting not in ("radios", "nodes"):
                    raise
                return self._experiment.check("simulate")  # which takes more of both

    @property
    def model(self) -> rv.channel_model:
        """The channel model."""
        return self._experiment.model

    @property
    def policy(self) -> rv.policy:
        """The policy of node 1."""
        return self._experiment.policy

    @property
    def peer_policy(self) -> rv.policy:
        """The policy of node 2."""
        return self._experiment.policies[1]

    @property
    def node_settings(self) -> rv.node_settings:
        """The node settings that the level "loopback" would use."""
        return self._checked.settings

    @property
    def emulator_settings(self) -> rv.emulator_settings:
        """The emulator settings that the level "loopback" would use."""
        is_alone = not self._settings.network.given()
        return emulator_settings(self._settings) if is_alone else self._checked.emulator

    def __eq__(self, other: object) -> bool:
        return isinstance(other, scenario) and self._settings.given() == other._settings.given()

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value!r}" for name, value in self._settings.given().items())
        return f"load_scenario({given})"


def load_scenario(path: Path | None = None, **settings: Any) -> scenario:
    """An experiment from a scenario file, from keywords, or from both.

    A keyword overrides the file's value.
    The keywords are the command's flags, with underscores: load_scenario(channels=8, rho=0.7,
    r=[0.01, 1], max_slots=500). `trace` names a CSV file of states.
    """
    name = None if path is None else os.fsdecode(path)
    from_file = {} if name is None else read_scenario(name)
    return scenario(_merged(settings, from_file), name)


def read_trace(path: Path, busy: int = 0) -> np.ndarray[Any, Any]:
    """A CSV file's states, slots by channels, for channel_model.trace or fit_markov.

    With `busy=1`, for a file in which 1 means occupied, 0 and 1 are swapped.
    """
    table = StateTable(os.fsdecode(path), _MAX_STATES, busy)
    states = table.trace()
    warn(*table.warnings)
    if doubt := table.other_layout(states):
        warn(f"{doubt}. It is read in the first way; for the second, transpose the result")
    return np.array(states)


def _loaded(experiment: scenario | Path) -> scenario:
    if isinstance(experiment, (str, bytes, os.PathLike)):
        return load_scenario(experiment)
    if not isinstance(experiment, scenario):
        raise TypeError(
            "experiment: must be a scenario from load_scenario(), or a scenario file, not "
            f"an object of the class {type(experiment).__name__}"
        )
    return experiment


@overload
def run(experiment: scenario | Path, level: Literal["exact"]) -> rv.ttr_distribution: ...


@overload
def run(
    experiment: scenario | Path,
    level: Literal["simulate", "loopback", "usrp"],
    *,
    args: Sequence[str] = (),
    overwrite: bool = False,
) -> rv.summary: ...


def run(
    experiment: scenario | Path, level: str, *, args: Sequence[str] = (), overwrite: bool = False
) -> rv.ttr_distribution | rv.summary:
    """Runs a scenario, or a scenario file, at the given level.

    The level "exact" returns the distribution of TTR, estimated if it has no formula. "simulate",
    "loopback" and "usrp" return a summary, and write a log unless the scenario has no_log=True.
    `args` has UHD's device arguments for each radio on this host.
    """
    whole = _loaded(experiment)._settings
    if level not in COMMAND_OF_LEVEL:
        raise setting_error(
            "level", f"must be one of {', '.join(COMMAND_OF_LEVEL)}, not {level!r:.40}"
        )
    if args and level != "usrp":
        raise setting_error("args", "is for the level usrp")
    with as_keywords(whole.entries):
        warn_of_left_out(whole, COMMAND_OF_LEVEL[level])
        settings = at_level(whole, COMMAND_OF_LEVEL[level], complete)
        if level == "exact":
            return Experiment(settings, level).predicted()
        if level == "simulate":
            return complete(prepare_simulation(settings, overwrite, threads=0))
        if level == "loopback":
            warn_of_modem_limits(settings)
            return complete(prepare_loopback(settings, overwrite, complete))
        radios = RadioExperiment(settings, args)
        with releasing_devices():
            return complete(radios.prepare(radios.logger(overwrite)))


def self_test(
    experiment: scenario | Path | None = None,
    *,
    args: Sequence[str],
    with_peer: bool = False,
    **settings: Any,
) -> dict[str, Any]:
    """Checks one radio or two as `usrp --self-test` does, and returns that command's JSON.

    It transmits for a few seconds. `args` has UHD's device arguments for each radio. The
    settings are a scenario's, keywords such as freq=2.45e9, or both. A radio that fails raises no
    exception: read "ok" and "problems" in the result. To test the radio link between two hosts,
    call this on each host with `with_peer=True`.
    """
    loaded = load_scenario() if experiment is None else _loaded(experiment)
    whole = loaded.replace(**settings)._settings
    with as_keywords(whole.entries), releasing_devices():
        return RadioExperiment(whole.at("usrp"), args).self_test(with_peer).complete()


def run_sweep(
    experiment: scenario | Path,
    axes: Mapping[Any, Iterable[Any]] | None = None,
    *,
    worst_case: bool = False,
    args: Sequence[str] = (),
    logs: Path = "sweep-logs",
    node_id: int = 0,
) -> SweepTable:
    """Runs every combination of some settings, at the scenario's `level`, on every core.

    `axes` is like {"omega": [0, 0.9], "policy": ["optimal", "uniform"]}; the default is the
    file's `sweep` section. Settings that change together share a key, as in
    {("channels", "set_sizes"): [(10, 5), (20, 10)]}. `worst_case` adds the MTTR and the MCTTR.

    At the level "usrp", `args` has UHD's device arguments for each radio on this host. The trials
    are kept in the folder `logs`, and repeating the call resumes from that folder. With one radio,
    a `node_id` above 0 is that radio's id.

    Returns columns by name, for pandas.DataFrame or plot_sweep(). The column "skipped" has the
    reason wherever a combination could not run.
    """
    loaded = _loaded(experiment)
    if axes:
        swept = axes_from(axes)
    elif loaded._path:
        swept = read_axes(loaded._path)
    else:
        raise setting_error(
            "axes", "is required, unless the scenario is a file with a `sweep` section"
        )
    with as_keywords(loaded._settings.entries), thread_workers(usable_cores()) as workers:
        sweep = Sweep(loaded._settings, swept, worst_case)
        if not sweep.on_radios:
            if args:
                raise setting_error("args", "is for the level usrp")
            return sweep.table(dict(sweep.run(workers)))
        campaign = Campaign(sweep, args, node_id)
        with contextlib.closing(Journal(journal_in(os.fsdecode(logs)), False)):
            campaign.use_folder(os.fsdecode(logs))
            rows = dict(sweep.run(workers))
            campaign.run()
            return sweep.table({**rows, **campaign.rows()})
