# SPDX-License-Identifier: GPL-3.0-or-later
"""Digests of all that decides a point's results, so that only the same point is reused."""

from __future__ import annotations

import contextlib
import hashlib
import inspect
import json
import modulefinder
import os
import sys
import types
from typing import Any, Iterator, Mapping

import numpy as np

from .._runs.emulation import emulator_settings
from .._settings import plugins
from .._settings.settings import Settings, names_file

_MOST_FILE_BYTES = 2**27


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def _code_files(kind: type) -> list[str]:
    """A plug-in's file, and the modules beside it that it imports, even within a function. A
    program's own file is left out, as it has the sweep's axes too."""
    own = getattr(sys.modules.get(kind.__module__), "__file__", None)
    if not own or not os.path.isfile(own):
        return []
    finder = modulefinder.ModuleFinder([os.path.dirname(os.path.abspath(own))])
    with contextlib.suppress(AttributeError, ImportError, OSError, SyntaxError, ValueError):
        finder.run_script(own)
    found = {name: vars(module)["__file__"] for name, module in finder.modules.items()}
    beside = [path for name, path in sorted(found.items()) if path and name != "__main__"]
    return beside if kind.__module__ == "__main__" else [own, *beside]


def _parts(value: object, module: str, seen: set[int]) -> Iterator[object]:
    """Of a class as it is loaded: its code, and the data and the code of its module that it names.
    A notebook's class has no file, and a file's may have read a table."""
    if isinstance(value, (int, float, complex, str, bytes, range, type(None), np.generic)):
        yield repr(value)
        return
    if id(value) in seen:
        return
    seen.add(id(value))
    inner: list[object] = []
    if isinstance(value, np.ndarray):
        yield hashlib.sha256(repr(value.tolist()).encode()).hexdigest()
    elif isinstance(value, (list, tuple, set, frozenset)):
        inner = list(value) if isinstance(value, (list, tuple)) else sorted(value, key=repr)
    elif isinstance(value, dict):
        inner = [part for item in value.items() for part in item]
    elif isinstance(value, types.CodeType):
        inner = [value.co_code, *value.co_names, *value.co_consts]
        inner += [vars(sys.modules[module]).get(name) for name in value.co_names]
    elif isinstance(value, (staticmethod, classmethod, property)):
        inner = [value.fget if isinstance(value, property) else value.__func__]
    elif getattr(value, "__module__", None) != module or module not in sys.modules:
        return
    elif inspect.isfunction(value):
        closure = inspect.getclosurevars(value).nonlocals
        inner = [value.__code__, *(value.__defaults__ or ()), *closure.values()]
    else:
        own = getattr(value, "__dict__", {}).items()
        named = [item for item in own if item[0][:2] != "__" or callable(item[1])]
        inner = [*getattr(value, "__bases__", [type(value)]), *(p for item in named for p in item)]
    for part in inner:
        yield from _parts(part, module, seen)


class Contents:
    """Of the files and the classes that points use. Each is read once."""

    def __init__(self) -> None:
        self._files: dict[str, str] = {}
        self._code: dict[type, tuple[list[str], str]] = {}

    def _of_file(self, path: str) -> str:
        if path not in self._files and os.path.isfile(path):
            with open(path, "rb") as file:
                self._files[path] = hashlib.sha256(file.read(_MOST_FILE_BYTES)).hexdigest()
        return self._files.get(path, "")

    def code(self, point: Mapping[str, Any]) -> list[tuple[list[str], str]]:
        """For each plug-in, its files and its class. Only the first is the same in any Python."""
        found = []
        for name in ("policy", "peer_policy"):
            if kind := plugins.loaded.get(point.get(name, "")):
                if kind not in self._code:
                    files = list(map(self._of_file, _code_files(kind)))
                    self._code[kind] = files, digest(list(_parts(kind, kind.__module__, set())))
                found.append(self._code[kind])
        return found

    def data(self, point: Mapping[str, Any]) -> list[str]:
        found = [self._of_file(v) for name, v in sorted(point.items()) if names_file(name, v)]
        if any("recording" in state for state in point.get("states", [])):
            found += [s.recording_name for s in emulator_settings(Settings.of(point)).states]
        return found
