# SPDX-License-Identifier: GPL-3.0-or-later
"""The points of a sweep that are done, kept on disk until all are."""

from __future__ import annotations

import fcntl
import hashlib
import json
import os
from typing import Any

from .output_file import OutputFile

_TITLE = "gr-rendezvous sweep progress"
_OUTPUT = "output "
CAMPAIGN_JOURNAL = "progress"


def _digest(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.sha256(file.read()).hexdigest()


def journal_in(folder: str) -> str:
    """A campaign's stays with its logs, and keeps a second sweep out of them."""
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise ValueError(f"cannot make the folder {folder}: {error.strerror}") from None
    return os.path.join(folder, CAMPAIGN_JOURNAL)


def is_own_output(journal: str, path: str) -> bool:
    """Whether the sweep with this journal wrote the file, and no one has changed it since."""
    if not (os.path.isfile(journal) and os.path.isfile(path)):
        return False
    with open(journal, "rb") as file:
        return json.dumps(_OUTPUT + _digest(path)).encode() in file.read()


class Journal:
    """JSON Lines: a title, and then [key, row] as each point ends or a file is written."""

    def __init__(self, path: str, overwrite: bool) -> None:
        self.path = path
        self.rows: dict[str, dict[str, Any]] = {}
        self._file = open(path, "a+b", buffering=0)
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ValueError(
                f"{path}: another sweep is writing to it; give this sweep another --csv file"
            ) from None
        self._file.seek(0)
        # What follows the last newline was cut short.
        lines = self._file.read().split(b"\n")[:-1]
        if lines and lines[0] != json.dumps(_TITLE).encode():
            if not overwrite:
                raise ValueError(
                    f"{path}: is from a different sweep; add --overwrite to discard it"
                )
            lines = []
        for number, line in enumerate(lines[1:], 2):
            try:
                key, row = json.loads(line)
                self.rows[str(key)] = dict(row)
            except (ValueError, TypeError, RecursionError):
                raise ValueError(f"{path}, line {number}: is damaged; remove that line") from None
        self._file.truncate(sum(len(line) + 1 for line in lines))
        if not lines:
            self._append(_TITLE)

    def add(self, key: str, row: dict[str, Any]) -> None:
        self._append([key, row])
        self.rows[key] = row

    def write(self, output: OutputFile, content: str | bytes) -> None:
        """The same command may then replace the file."""
        output.write(content)
        if not output.is_stream:
            self.add(_OUTPUT + _digest(output.path), {})

    def close(self, keep: bool = True) -> None:
        if not keep:
            os.remove(self.path)
        self._file.close()

    def _append(self, value: object) -> None:
        data = json.dumps(value).encode() + b"\n"
        while data:
            data = data[self._file.write(data) :]
