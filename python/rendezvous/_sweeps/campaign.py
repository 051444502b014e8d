# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a sweep's points on radios, in rounds, on one host or in step with another."""

from __future__ import annotations

import gc
import json
import os
import re
import time
from typing import Any, Callable, NamedTuple, Sequence

from .. import _bindings as rv
from .._errors import setting_error
from .._files.campaign_folder import CampaignFolder
from .._files.campaign_logs import Listed, read_point, sweep_entry
from .._files.sweep_table import CLIPPED, UNHEARD, plain
from .._radios.run import RadioExperiment, checked_devices
from .._radios.station import (
    Answer,
    DeviceFailure,
    Node,
    PeerLost,
    SetUp,
    Station,
    failures_of_devices,
)
from .._settings.naming import counted, in_words
from .._settings.settings import Settings
from .._text.formats import note, printable, warn
from .._usrp.device import Device
from .._usrp.errors import releasing_devices
from .._usrp.virtual import is_virtual
from .keys import digest
from .notes import describe_point
from .point import completed, measured_row, refusal_row, unmeasured_row, with_remarks
from .rounds import Rounds, Shared, Turn
from .sweep import Sweep

MOST_POINTS = 1000
# In a row, with no trial between them. The pauses give a device time to come back on its bus.
_REOPENING_PAUSES = (0.0, 1.0, 4.0)
# The other host may still be ending its last run, or setting its radio up.
_TURN_WAIT_SECONDS = 10
_NUMBERS_IN_A_CALL = 64
# A call's topic tells it from the call before. Each kind of exchange has so many, from its first.
_TOPICS, _KEYS_TOPIC, _PROGRESS_TOPIC = 15, 1, 16


class _Point(NamedTuple):
    index_: int  # the first in the sweep with these settings
    experiment: RadioExperiment


def _fields(struct: str, values: object, *left_out: str) -> dict[str, Any]:
    return {name: getattr(values, name) for name in rv._declared[struct] if name not in left_out}


def _key(experiment: RadioExperiment, code: object) -> str:
    """Of the settings as they were resolved. A point keeps its trials if more are asked for."""
    plan = experiment.plan
    policies = [json.loads(policy.to_json()) for policy in plan.policies]
    for policy in policies:
        for name in ("file", "sha256"):  # a program's file has the sweep's axes too
            policy.get("algorithm", {}).pop(name, None)
    network = plan.network and plan.network.settings
    return digest(
        policies,
        code,
        [model and model.to_json() for model in (plan.model, plan.reference)],
        network and [_fields("emulator_settings", network), network.links],
        _fields("node_settings", plan.node, "trials", "wait_seconds"),
        _fields("radio_settings", plan.radio),
        vars(experiment.options),
    )


def _kind_of(device: dict[str, Any]) -> str:
    return "virtual " * is_virtual(device["args"]) + device.get("motherboard", "USRP")


def _set_up(experiment: RadioExperiment) -> SetUp:
    plan = experiment.plan
    return SetUp(plan.radio, experiment.options, plan.model, plan.network)


class Campaign:
    """The points of the sweep that are at the level usrp: checked, with no device opened yet."""

    def __init__(self, sweep: Sweep, args: Sequence[str], node_id: int = 0) -> None:
        if len(sweep.points) > MOST_POINTS:
            raise ValueError(
                f"the sweep has {len(sweep.points):,} points, and the limit on radios is "
                f"{MOST_POINTS:,}"
            )
        self._sweep, self._args, self._node_id = sweep, checked_devices(args), node_id
        if node_id and len(self._args) == 2:
            raise ValueError("--node-id: is for a single radio; two get the ids 1 and 2")
        self.is_one_end = len(self._args) == 1
        self._points: dict[str, _Point] = {}
        self._trials: dict[str, int] = {}
        self._listed: list[Listed] = ["it is not run on radios"] * len(sweep.points)
        self._refused: dict[int, dict[str, Any]] = {}
        self._failures: dict[str, str] = {}  # the last at each point
        self._logger: rv.ttr_logger | None = None
        self.air_seconds = 0.0
        for index in sweep.on_radios:
            try:
                self._plan(index)
            except setting_error as error:
                self._refused[index] = refusal_row(error)
                self._listed[index] = self._refused[index]["skipped"]
        self.asked = sum(self._trials.values())

    def _plan(self, index: int) -> None:
        given = {n: v for n, v in self._sweep.points[index].items() if n not in ("log", "no_log")}
        experiment = RadioExperiment(Settings.of(given).at("usrp"), self._args)
        terms = rv._air_terms()
        terms.point = 1
        for policy in experiment.plan.policies:
            rv._air_node(policy, experiment.plan.node, terms, False)  # it may refuse
        experiment.note_caveats()
        key = _key(experiment, self._sweep.contents.code(given))
        # Points that differ only in their number of trials must not share them.
        if self._sweep.labels(index).keys() & {"trials", "precision"}:
            key = digest(key, experiment.plan.node.trials)
        self._points.setdefault(key, _Point(index, experiment))
        self._trials[key] = experiment.plan.node.trials
        self._listed[index] = key, self._trials[key]

    def use_folder(self, path: str) -> None:
        self._folder = folder = CampaignFolder(path, self._points)
        if len(folder.node_ids) not in (0, len(self._args)):
            raise ValueError(
                f"{path}: was begun with {len(folder.node_ids)} of this host's radios; give --args "
                "once for each, or start again with another --logs"
            )
        if self.is_one_end and folder.node_ids:
            if self._node_id not in (0, *folder.node_ids):
                raise ValueError(
                    f"--node-id: was {folder.node_ids[0]} for the logs in {path}; give the same "
                    "id, or leave the flag out"
                )
            self._node_id = folder.node_ids[0]
        self._check_devices([{"args": args} for args in self._args])
        if folder.stale:
            note(f"{folder.stale:,} of the logs in {path} have other settings, and are not used")

    def _check_devices(self, devices: list[dict[str, Any]]) -> None:
        """The same gain is another power on another model, and a rehearsal is no measurement."""
        try:
            kept = [json.loads(text) for text in self._folder.devices]
            kept = [{name: each[name] for name in devices[0]} for each in kept]
            before = in_words(sorted(map(_kind_of, kept or devices)))
        except (ValueError, LookupError, TypeError):
            raise ValueError(f"{self._folder.path}: its last log names no device") from None
        if before != (now := in_words(sorted(map(_kind_of, devices)))):
            raise ValueError(
                f"--args: the trials in {self._folder.path} were run on {before}, and not on "
                f"{now}; give another --csv or --logs"
            )

    def done(self) -> int:
        logger = self._logger
        counts = (min(self._folder.count(key), asked) for key, asked in self._trials.items())
        return sum(counts) + (logger.trials() if logger else 0)

    def _name(self, key: str) -> str:
        return describe_point(self._sweep.labels(self._points[key].index_))

    def _check_set_ups(self, devices: list[Device]) -> None:
        """Before anything is sent, and not hours later."""
        names = ("args", "motherboard")
        self._check_devices([{n: device.description[n] for n in names} for device in devices])
        checked = set()
        for index, experiment in self._points.values():
            radio, options = experiment.plan.radio, experiment.options
            if (own := digest(_fields("radio_settings", radio), vars(options))) not in checked:
                checked.add(own)
                try:
                    for device in devices:
                        device.set_up(radio, options)
                except ValueError as error:
                    raise self._sweep.at(index, error) from None

    def _call(self, station: Station, numbers: list[int], topic: int = 0) -> Answer | None:
        """On the first point's channels, with the highest gains that those have in the sweep."""
        experiments = [point.experiment for point in self._points.values()]
        band = _fields("radio_settings", experiments[0].plan.radio, "seed")
        loudest = max(
            (e for e in experiments if _fields("radio_settings", e.plan.radio, "seed") == band),
            key=lambda each: (each.options.tx_gain or 0, each.options.rx_gain or 0),
        )
        node = experiments[0].plan.node
        try:
            return station.roll_call(_set_up(loudest), node, numbers, topic=topic)
        except PeerLost as error:
            if len({tuple(each.plan.radio.frequencies) for each in experiments}) == 1:
                raise
            raise PeerLost(
                f"{error}. The hosts call each other on the first point's frequencies, so put a "
                "clear band first"
            ) from None

    def _exchange(self, station: Station, own: list[int], first_topic: int) -> list[int]:
        """For the other host's numbers, or for none if the sweep was stopped."""
        others = []
        for call, first in enumerate(range(0, len(own), _NUMBERS_IN_A_CALL)):
            topic = first_topic + call % _TOPICS
            if not (answer := self._call(station, own[first : first + _NUMBERS_IN_A_CALL], topic)):
                return []
            others += answer.numbers
        return others

    def _exchange_keys(self, station: Station, rounds: Rounds) -> None:
        before = self._folder.stale
        if others := self._exchange(station, rounds.keys(), _KEYS_TOPIC):
            rounds.use_peer_keys(others)
        if (more := self._folder.stale - before) > 0:
            note(f"the other host had other settings for {more:,} of the logs, which are not used")

    def _roll_call(self, station: Station, rounds: Rounds) -> None:
        if not self.is_one_end:  # the call only shows that the radios hear each other
            self._call(station, [0])
            return self._note_given_up(rounds.agree(rounds.numbers(), []))
        answer = self._call(station, [self._node_id, *rounds.numbers()])
        if not answer:
            return
        peer_id, *numbers = answer.numbers
        if peer_id == self._node_id != 0:
            raise RuntimeError(
                f"both hosts have the node id {peer_id}, from --node-id or from their logs; the "
                "ids must differ"
            )
        if not self._node_id:
            self._node_id = 1 if peer_id > 1 or (not peer_id and answer.is_first) else 2
        if not rounds.knows_keys(numbers):
            self._exchange_keys(station, rounds)
            self._roll_call(station, rounds)
        elif rounds.has_same_trials(numbers):
            self._note_given_up(rounds.agree(numbers, []))
        elif progress := self._exchange(station, rounds.progress(), _PROGRESS_TOPIC):
            before = self._folder.total()
            self._note_given_up(rounds.agree(numbers, progress))
            if lost := before - self._folder.total():
                note(f"running {counted(lost, 'trial')} again, which the other host did not log")

    def _note_given_up(self, turn: Turn | None) -> None:
        if turn:
            warn(f"{self._name(turn.key)} is left until later: {self._failures.get(turn.key)}")

    def _sweep_entry(self) -> dict[str, Any]:
        full = self._folder.full_key
        listed: list[Listed] = [
            point if isinstance(point, str) else (full(point[0]), point[1])
            for point in self._listed
        ]
        return sweep_entry(self._sweep.axes, listed)

    def _remarks(self, key: str) -> list[str]:
        remarks = [CLIPPED] if self._folder.full_key(key) in self._folder.clipped else []
        if key in self._failures and self._folder.count(key) < self._trials[key]:
            remarks.append(f"{UNHEARD}: {self._failures[key]}")
        return remarks

    def _note_sweep(self) -> None:
        notes = {key: [CLIPPED] for key in sorted(self._folder.clipped)}
        notes.update((self._folder.full_key(key), self._remarks(key)) for key in self._failures)
        self._folder.note_sweep({**self._sweep_entry(), "notes": notes})

    def _run_turn(self, station: Station, turn: Turn, token: int) -> None:
        experiment = self._points[turn.key].experiment
        plan = experiment.plan
        labels = self._sweep.labels(self._points[turn.key].index_).values()
        path, place = self._folder.create(
            turn.key, re.sub(r"[^A-Za-z0-9.=-]+", "_", "_".join(labels))[:60]
        )
        to_find = 200 * len(plan.radio.frequencies) * plan.node.slot_samples / plan.node.sample_rate
        own = plan.node.replace(
            trials=turn.until - place.first_trial, wait_seconds=_TURN_WAIT_SECONDS + to_find
        )
        nodes = []
        for node_id, policy in zip([self._node_id] if self.is_one_end else [1, 2], plan.policies):
            nodes.append(Node(policy, own.replace(node_id=node_id), rv._air_terms()))
            nodes[-1].terms.first_trial, nodes[-1].terms.point = place.first_trial, token
        entry = json.dumps({**place._asdict(), **self._sweep_entry()})
        try:
            self._logger = rv._campaign_logger(os.fsencode(path), plan.reference, entry)
            station.run(_set_up(experiment), nodes, self._logger)
        finally:
            self._logger = None
            self._folder.add(path, place)
            if self._folder.count(turn.key) > place.first_trial:
                if station.has_clipped and place.key not in self._folder.clipped:
                    self._folder.clipped.add(place.key)
                    warn(printable(f"at {self._name(turn.key)}: {CLIPPED}"))
                self._note_sweep()

    def _run_rounds(self, station: Station, rounds: Rounds, stop: Callable[[], object]) -> None:
        """Two hosts end with a roll call, as one may lack the other's last trials."""
        while not stop():
            try:
                self._roll_call(station, rounds)
            except PeerLost as error:
                if not rounds.is_complete():
                    raise
                warn(f"the other host has not confirmed that it has every trial: {error}")
            if not rounds.next():
                return
            while not stop() and (turn := rounds.next()):
                before = self._folder.total()
                try:
                    self._run_turn(station, turn, rounds.token())
                except PeerLost as error:
                    self._failures[turn.key] = str(error)
                    rounds.note_failure(self._folder.total() > before)
                    if self._folder.count(turn.key) < turn.until:
                        reason = str(error).partition(";")[0]
                        note(printable(f"at {self._name(turn.key)}: {reason}; holding a roll call"))
                        break
                except DeviceFailure:
                    raise
                except RuntimeError as error:
                    raise self._sweep.at(self._points[turn.key].index_, error) from None
            if not self.is_one_end and not rounds.next():
                return

    def _open_and_run(self, rounds: Rounds, stop: Callable[[], object], is_first: bool) -> None:
        if is_first:
            devices = [Device(args) for args in self._args]
            self._check_set_ups(devices)
        else:
            with failures_of_devices():
                devices = [Device(args) for args in self._args]
        station = Station(devices, stop)
        try:
            self._run_rounds(station, rounds, stop)
            if not stop():
                self._note_sweep()
        finally:
            self.air_seconds += station.air_seconds

    def _parameters(self, point: _Point) -> object:
        """What turns the name of the point's policy into a policy."""
        search = Settings.of(self._sweep.points[point.index_]).search
        policy = json.loads(point.experiment.plan.policies[0].to_json())
        own = [getattr(search, name) for name in search.declared()]
        return repr(own), policy.get("algorithm", {}).get("parameters")

    def run(self, should_stop: Callable[[], object] = lambda: False) -> None:
        if not self._points:
            return
        if self.done() == self.asked and not self.is_one_end:
            return self._note_sweep()
        # The hosts' own settings, such as a gain or a policy that is not swept, may differ.
        labels = [self._sweep.labels(point.index_) for point in self._points.values()]
        models = [point.experiment.plan.reference for point in self._points.values()]
        shared = Shared(
            [{name: plain(text) for name, text in own.items()} for own in labels],
            [self._sweep.contents.code(own) for own in labels],
            list(map(self._parameters, self._points.values())) if "policy" in labels[0] else [],
            [model.to_json() for model in models if model],
        )
        rounds = Rounds(self._trials, shared, self._folder)
        is_first, failures = True, 0
        while not should_stop():
            before = self._folder.total()
            try:
                with releasing_devices():
                    return self._open_and_run(rounds, should_stop, is_first)
            except DeviceFailure as error:
                cause = str(error)
            gc.collect()
            is_first, failures = False, 1 if self._folder.total() > before else failures + 1
            most = len(_REOPENING_PAUSES)
            if failures > most:
                raise RuntimeError(f"{cause}; the device was opened again {most} times")
            note(printable(f"{cause}; opening the device again ({failures} of {most})"))
            end = time.monotonic() + _REOPENING_PAUSES[failures - 1]
            while time.monotonic() < end and not should_stop():
                time.sleep(0.05)

    def rows(self) -> dict[int, dict[str, Any]]:
        """Of the trials that this host has logged so far."""
        rows = dict(self._refused)
        for index in self._sweep.on_radios:
            if isinstance(listed := self._listed[index], str):
                continue
            key, asked = listed
            row = unmeasured_row(asked)
            if logs := self._folder.logs_of(key):
                row = measured_row(read_point([[log] for log in logs], asked, False).summary)
                row = completed(row, Settings.of(self._sweep.points[index]), self._sweep.worst_case)
            rows[index] = with_remarks(row, self._remarks(key))
        return rows
