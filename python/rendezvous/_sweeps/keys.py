# SPDX-License-Identifier: GPL-3.0-or-later
"""Digests of all that decides a point's results, so that only the same point is reused."""

from __future__ import annotations

import hashlib
import json
import os
import sys
from typing import Any, Mapping

from .._runs.emulation import emulator_settings
from .._settings import plugins
from .._settings.settings import Settings, names_file

_MOST_FILE_BYTES = 2**27


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def _code_files(kind: type) -> list[str]:
    """A plug-in's file, and the modules beside it that have been imported."""
    own = getattr(sys.modules.get(kind.__module__), "__file__", None)
    if not own:
        return []
    folder, beside = os.path.dirname(os.path.abspath(own)), []
    for name, module in sorted(sys.modules.copy().items()):
        top, path = os.path.join(folder, name.partition(".")[0]), getattr(module, "__file__", "")
        if isinstance(path, str) and path.startswith((top + ".", top + os.sep)):
            beside.append(path)
    return [own, *beside]


class Contents:
    """Of the files that points use. Each is read once."""

    def __init__(self) -> None:
        self._files: dict[str, str] = {}
        self._code: dict[type, list[str]] = {}

    def _of_file(self, path: str) -> str:
        if path not in self._files and os.path.isfile(path):
            with open(path, "rb") as file:
                self._files[path] = hashlib.sha256(file.read(_MOST_FILE_BYTES)).hexdigest()
        return self._files.get(path, "")

    def code(self, point: Mapping[str, Any]) -> list[str]:
        found = []
        for name in ("policy", "peer_policy"):
            if kind := plugins.loaded.get(point.get(name, "")):
                if kind not in self._code:
                    self._code[kind] = list(map(self._of_file, _code_files(kind)))
                found += self._code[kind]
        return found

    def data(self, point: Mapping[str, Any]) -> list[str]:
        found = [self._of_file(v) for name, v in sorted(point.items()) if names_file(name, v)]
        if any("recording" in state for state in point.get("states", [])):
            found += [s.recording_name for s in emulator_settings(Settings.of(point)).states]
        return found
