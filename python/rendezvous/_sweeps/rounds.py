# SPDX-License-Identifier: GPL-3.0-or-later
"""The order of a campaign's runs, and how two hosts come to the same place in it."""

from __future__ import annotations

import math
from typing import Mapping, NamedTuple

from .._files.campaign_folder import CampaignFolder
from .._radios.station import NUMBERS
from .keys import digest

# With shorter turns, finding the other node again would take much of the time.
_LEAST_TURN_TRIALS = 50
_MOST_ROUNDS = 20
# A point at which the nodes do not hear each other is then left until the next round.
TRIES = 2


class Turn(NamedTuple):
    key: str
    until: int  # the point's trials when it is over


class Shared(NamedTuple):
    """What must be the same on both hosts."""

    axes: object
    code: object  # of the plug-ins that are swept
    parameters: object  # of the policies that are swept
    models: object  # that the trials are compared with; a host may have none


class _Standing(NamedTuple):
    """What a host tells the other in a roll call."""

    sweep: int
    code: int
    parameters: int
    models: int
    asked: int
    keys: int
    peer_keys: int  # as this host believes them to be
    total: int
    counts: int
    place: int
    tries: int


class _Progress(NamedTuple):
    """Of one point on one host."""

    trials: int
    runs: int
    earlier_runs: int  # all but the last


class HostsDiffer(RuntimeError):
    """Running the same commands again would not help."""


def _lead(own: int, other: int) -> int:
    return (own - other + NUMBERS // 2) % NUMBERS - NUMBERS // 2


def _can_follow(ahead: list[_Progress], behind: list[_Progress]) -> bool:
    """A host that was stopped lacks the end of a run, or at the most one whole run."""
    pairs = [(own, other) for own, other in zip(ahead, behind) if _lead(own[0], other[0]) >= 0]
    whole = [(own, other) for own, other in pairs if own.runs != other.runs]
    return len(whole) <= 1 and all(own.earlier_runs == other.runs for own, other in whole)


def turns(trials: Mapping[str, int]) -> list[Turn]:
    """Every second round goes backwards, so a steady change in the band falls on all alike."""
    pairs = min(max(min(trials.values()) // (2 * _LEAST_TURN_TRIALS), 1), _MOST_ROUNDS // 2)
    return [
        Turn(key, math.ceil(trials[key] * number / (2 * pairs)))
        for number in range(1, 2 * pairs + 1)
        for key in (trials if number % 2 else reversed(list(trials)))
    ]


def _short(*values: object) -> int:
    return int(digest(*values), 16) % NUMBERS


class Rounds:
    """`trials` has each point's, by its key. The other host has other keys."""

    def __init__(self, trials: Mapping[str, int], sweep: Shared, folder: CampaignFolder) -> None:
        self._trials, self._sweep, self._folder = trials, sweep, folder
        self._turns = turns(trials)
        self._place = 0
        self._tries = 0  # of this turn, that brought no trial

    def next(self) -> Turn | None:
        while self._place < len(self._turns):
            turn = self._turns[self._place]
            if self._folder.count(turn.key) < turn.until:
                return turn
            self._place, self._tries = self._place + 1, 0
        return None

    def is_complete(self) -> bool:
        return all(self._folder.count(key) >= trials for key, trials in self._trials.items())

    def token(self) -> int:
        """It is the same on two hosts only if both are about to run the same trials. Never 0."""
        return int(digest(self._sweep.axes, self._place, self._standing().counts), 16) | 1

    def note_failure(self, made_progress: bool) -> None:
        self._tries = 0 if made_progress else self._tries + 1

    def _standing(self) -> _Standing:
        self.next()
        return _Standing(
            _short(self._sweep.axes),
            _short(self._sweep.code),
            _short(self._sweep.parameters),
            _short(self._sweep.models) | 1 if self._sweep.models else 0,
            _short(list(self._trials.values())),
            _short(self.keys()),
            _short(list(self._folder.peer_keys.values())),
            self._folder.total() % NUMBERS,
            _short([(self._folder.count(k), self._folder.runs_of(k)) for k in self._trials]),
            self._place,
            self._tries,
        )

    def numbers(self) -> list[int]:
        return list(self._standing())

    def keys(self) -> list[int]:
        """Of the points, for the other host."""
        return [_short(key) for key in self._trials]

    def use_peer_keys(self, keys: list[int]) -> None:
        self._folder.use_peer_keys(keys)
        self._place = 0

    def knows_keys(self, numbers: list[int]) -> bool:
        """Takes the other host's numbers(), and raises if the two cannot go on together."""
        own, peer = self._standing(), _Standing(*numbers)
        if own.sweep != peer.sweep:
            raise HostsDiffer(
                "the other host runs another sweep: its axes, their values or their order differ, "
                "or it skips other points"
            )
        if own.asked != peer.asked:
            raise HostsDiffer("the other host runs another sweep: its number of trials differs")
        if own.code != peer.code:
            raise HostsDiffer(
                "the hosts' copies of a plug-in differ, in their code or in a file that they read; "
                "give both hosts the same files"
            )
        if own.parameters != peer.parameters:
            raise HostsDiffer(
                "the hosts have different --parameters, --epsilon, --step, --deadline or --min-p "
                "for a policy that is swept"
            )
        if own.models != peer.models and own.models and peer.models:
            raise HostsDiffer(
                "the other host compares its trials with another model; give both the same one"
            )
        return (own.keys, own.peer_keys) == (peer.peer_keys, peer.keys)

    def has_same_trials(self, numbers: list[int]) -> bool:
        return self._standing().counts == _Standing(*numbers).counts

    def _progress(self) -> list[_Progress]:
        runs = {key: self._folder.runs_of(key) for key in self._trials}
        return [
            _Progress(self._folder.count(key) % NUMBERS, _short(own), _short(own[:-1]))
            for key, own in runs.items()
        ]

    def progress(self) -> list[int]:
        """Of the points, for a host that has other trials."""
        return [number for point in self._progress() for number in point]

    def _take_back(self, progress: list[int], peer_total: int) -> None:
        own = self._progress()
        peer = [_Progress(*progress[k : k + 3]) for k in range(0, len(progress), 3)]
        if not (_can_follow(own, peer) and _can_follow(peer, own)):
            total = self._folder.total()
            raise HostsDiffer(
                f"the hosts have kept different trials: {total:,} here, in {self._folder.path}, "
                f"and {total - _lead(total, peer_total):,} there. Give each host the folder that "
                "it began with, or begin again with another --logs on both hosts"
            )
        for key, here, there in zip(self._trials, own, peer):
            if (more := _lead(here.trials, there.trials)) > 0:
                self._folder.take_back(key, more)

    def agree(self, numbers: list[int], progress: list[int]) -> Turn | None:
        """Call knows_keys() first, and give the other host's progress() unless it has the same
        trials. Returns a turn that both give up."""
        own, peer = self._standing(), _Standing(*numbers)
        ahead = _lead(own.total, peer.total)
        if progress:
            self._take_back(progress, peer.total)
        self._place = min(own.place, peer.place)
        # The other host may have logged a trial of each try, and this one none.
        tries = [each.tries for each, lead in ((own, ahead), (peer, -ahead)) if lead <= 0]
        self._tries = min(tries) if own.place == peer.place or ahead else 0
        if self._tries < TRIES or not (turn := self.next()):
            return None
        self._place, self._tries = self._place + 1, 0
        return turn
