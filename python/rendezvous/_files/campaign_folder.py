# SPDX-License-Identifier: GPL-3.0-or-later
"""The folder in which one host keeps a campaign's logs. They are all that it needs to go on."""

from __future__ import annotations

import json
import os
import shutil
from dataclasses import dataclass
from typing import Any, Container

from .campaign_logs import LATEST_SWEEP, Place, place_of
from .log_heads import logs_in, read_head
from .output_file import OutputFile


@dataclass
class _Log:
    path: str
    place: Place
    trials: int
    run_id: str


def _whole_lines(path: str) -> list[bytes]:
    """Up to one that a power cut or a full disk left unfinished."""
    with open(path, "rb") as file:
        lines = file.readlines()
    if lines and (not lines[-1].endswith(b"\n") or b"\0" in lines[-1]):
        lines.pop()
    return lines


def _keep_only(path: str, lines: list[bytes]) -> None:
    """The file as it was stays beside it, under a name that is not read."""
    size = sum(map(len, lines))
    if size < os.path.getsize(path):
        shutil.copyfile(path, f"{path}.{max(len(lines) - 1, 0)}.unused")
    if len(lines) > 1:
        os.truncate(path, size)
    else:
        os.remove(path)


class CampaignFolder:
    """Logs of points that are not among the `keys` stay as they are."""

    def __init__(self, path: str, keys: Container[str]) -> None:
        self.path, self._keys = path, keys
        self.node_ids: tuple[int, ...] = ()
        self.devices: tuple[str, ...] = ()
        self.stale = 0
        self._logs: list[_Log] = []
        self._counts: dict[str, int] = {}
        self._turns = 0
        heads = [read_head(log) for log in logs_in(path) if os.path.getsize(log)]
        for head in (head for head in heads if not head.campaign):
            if _whole_lines(head.path):
                raise ValueError(f"{head.path}: is not a log of a sweep; move it elsewhere")
        for head in sorted((head for head in heads if head.campaign), key=place_of):
            if self.node_ids not in ((), head.node_ids):
                raise ValueError(f"{path}: has the logs of two hosts; each needs its own --logs")
            self.node_ids, self.devices = head.node_ids, head.devices
            self.add(head.path, place_of(head))

    def add(self, path: str, place: Place) -> None:
        """A log that is no longer being written."""
        self._turns = max(self._turns, place.turn)
        if place.key not in self._keys:
            self.stale += 1
            return
        lines = _whole_lines(path)
        _keep_only(path, lines)
        if len(lines) > 1:
            if place.first_trial != self.count(place.key):
                raise ValueError(
                    f"{path}: begins at trial {place.first_trial:,}, and the earlier logs of its "
                    f"point end at {self.count(place.key):,}; put back those that are missing, or "
                    "begin again with another --logs"
                )
            self._logs.append(_Log(path, place, len(lines) - 1, read_head(path).run_id))
            self._counts[place.key] = place.first_trial + len(lines) - 1

    def count(self, key: str) -> int:
        return self._counts.get(key, 0)

    def total(self) -> int:
        return sum(self._counts.values())

    def logs_of(self, key: str) -> list[str]:
        return [log.path for log in self._logs if log.place.key == key]

    def runs_of(self, key: str) -> list[str]:
        return [log.run_id for log in self._logs if log.place.key == key]

    def note_sweep(self, entry: dict[str, Any]) -> None:
        OutputFile("--logs", os.path.join(self.path, LATEST_SWEEP), True).write(json.dumps(entry))

    def set_aside(self, key: str) -> None:
        """All of a point's trials."""
        for path in self.logs_of(key):
            _keep_only(path, [])
        self._logs = [log for log in self._logs if log.place.key != key]
        self._counts[key] = 0

    def create(self, key: str, words: str) -> tuple[str, Place]:
        """An empty file for the point's next trials."""
        while True:
            self._turns += 1
            path = os.path.join(self.path, f"{self._turns:05}-{words}.jsonl")
            try:
                open(path, "x").close()
            except FileExistsError:
                continue
            return path, Place(self._turns, key, self.count(key))

    def logs(self) -> int:
        return len(self._logs)

    def trials_in_last_log(self) -> int:
        return self._logs[-1].trials if self._logs else 0

    def take_back(self, trials: int) -> None:
        """The last log's last trials, which the other host did not log."""
        log = self._logs[-1]
        log.trials -= trials
        self._counts[log.place.key] -= trials
        _keep_only(log.path, _whole_lines(log.path)[: 1 + log.trials])
        if not log.trials:
            self._logs.pop()
