# SPDX-License-Identifier: GPL-3.0-or-later
"""The points of a sweep that are done, kept on disk until all are."""

from __future__ import annotations

import fcntl
import json
import os
from typing import Any


class Journal:
    """JSON Lines: the sweep's fingerprint, and then [index, row] as each point ends."""

    def __init__(self, path: str, fingerprint: str, overwrite: bool) -> None:
        self.path = path
        self.rows: dict[int, dict[str, Any]] = {}
        self._file = open(path, "a+b", buffering=0)
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ValueError(f"{path}: another sweep is writing to it") from None
        self._file.seek(0)
        # What follows the last newline was cut short.
        lines = self._file.read().split(b"\n")[:-1]
        if lines and lines[0] != json.dumps(fingerprint).encode():
            if not overwrite:
                raise ValueError(
                    f"{path}: is from a different sweep; add --overwrite to discard it"
                )
            lines = []
        for number, line in enumerate(lines[1:], 2):
            try:
                index, row = json.loads(line)
                self.rows[int(index)] = dict(row)
            except (ValueError, TypeError, RecursionError):
                raise ValueError(f"{path}, line {number}: is damaged; remove that line") from None
        self._file.truncate(sum(len(line) + 1 for line in lines))
        if not lines:
            self._append(fingerprint)

    def add(self, index: int, row: dict[str, Any]) -> None:
        self._append([index, row])
        self.rows[index] = row

    def close(self, keep: bool) -> None:
        if not keep:
            os.remove(self.path)
        self._file.close()

    def _append(self, value: object) -> None:
        data = json.dumps(value).encode() + b"\n"
        while data:
            data = data[self._file.write(data) :]
