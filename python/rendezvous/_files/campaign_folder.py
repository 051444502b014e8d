# SPDX-License-Identifier: GPL-3.0-or-later
"""The folder in which one host keeps a campaign's logs. They are all that it needs to go on."""

from __future__ import annotations

import contextlib
import glob
import json
import os
import shutil
from dataclasses import dataclass
from typing import Any, Iterable

from .campaign_logs import LATEST_SWEEP, Place, latest_sweep, notes_of, place_of
from .log_heads import Head, logs_in, read_head
from .output_file import OutputFile
from .sweep_table import CLIPPED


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
    """A log's key is that of its point on this host, and then that on any other. Logs with other
    keys stay as they are, and are used again if the settings are put back."""

    def __init__(self, path: str, keys: Iterable[str]) -> None:
        self.path = path
        self.node_ids: tuple[int, ...] = ()
        self.devices: tuple[str, ...] = ()
        self._turns = 0
        self.peer_keys = dict.fromkeys(keys, 0)  # as far as they are known
        for head in self._heads():
            if self.node_ids not in ((), head.node_ids):
                raise ValueError(
                    f"{path}: has the logs of two hosts; each needs its own --logs folder"
                )
            self.node_ids, self.devices = head.node_ids, head.devices
            own, _, peer = place_of(head).key.partition("-")
            if own in self.peer_keys and peer.isdecimal():
                self.peer_keys[own] = int(peer)
        self.use_peer_keys(list(self.peer_keys.values()))
        self.clipped: set[str] = set()  # full keys
        with contextlib.suppress(ValueError):  # the file is about to be written again
            notes = notes_of(latest_sweep(path) or Head(path, campaign={}))
            self.clipped = {key for key, texts in notes.items() if CLIPPED in texts}

    def _heads(self) -> list[Head]:
        heads = [read_head(log) for log in logs_in(self.path) if os.path.getsize(log)]
        for head in (head for head in heads if not head.campaign):
            if _whole_lines(head.path):
                raise ValueError(f"{head.path}: is not a log of a sweep; move it elsewhere")
        return sorted((head for head in heads if head.campaign), key=place_of)

    def use_peer_keys(self, keys: list[int]) -> None:
        self.peer_keys = dict(zip(self.peer_keys, keys))
        self.stale = 0
        self._logs: dict[str, list[_Log]] = {key: [] for key in self.peer_keys}
        for head in self._heads():
            self.add(head.path, place_of(head))

    def full_key(self, key: str) -> str:
        return f"{key}-{self.peer_keys[key]}"

    def add(self, path: str, place: Place) -> None:
        """A log that is no longer being written."""
        self._turns = max(self._turns, place.turn)
        key = place.key.partition("-")[0]
        if key not in self.peer_keys or place.key != self.full_key(key):
            self.stale += 1
            return
        lines = _whole_lines(path)
        _keep_only(path, lines)
        if len(lines) > 1:
            if place.first_trial != self.count(key):
                raise ValueError(
                    f"{path}: begins at trial {place.first_trial:,}, and the earlier logs of its "
                    f"point end at {self.count(key):,}; put back the missing logs, or begin again "
                    "with another --logs folder"
                )
            self._logs[key].append(_Log(path, place, len(lines) - 1, read_head(path).run_id))

    def count(self, key: str) -> int:
        return sum(log.place.first_trial + log.trials for log in self._logs[key][-1:])

    def total(self) -> int:
        return sum(map(self.count, self._logs))

    def logs_of(self, key: str) -> list[str]:
        return [log.path for log in self._logs[key]]

    def runs_of(self, key: str) -> list[str]:
        return [log.run_id for log in self._logs[key]]

    def note_sweep(self, entry: dict[str, Any]) -> None:
        OutputFile("--logs", os.path.join(self.path, LATEST_SWEEP), True).write(json.dumps(entry))

    def create(self, key: str, words: str) -> tuple[str, Place]:
        """An empty file for the point's next trials."""
        while True:
            self._turns += 1
            path = os.path.join(self.path, f"{self._turns:05}-{words}.jsonl")
            if not glob.glob(glob.escape(path) + "*"):
                open(path, "x").close()
                return path, Place(self._turns, self.full_key(key), self.count(key))

    def take_back(self, key: str, trials: int) -> None:
        """The last trials of the point's last log, which the other host did not log."""
        logs = self._logs[key]
        logs[-1].trials -= min(trials, logs[-1].trials)
        _keep_only(logs[-1].path, _whole_lines(logs[-1].path)[: 1 + logs[-1].trials])
        if not logs[-1].trials:
            logs.pop()
