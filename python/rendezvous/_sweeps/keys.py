# SPDX-License-Identifier: GPL-3.0-or-later
"""Digests of all that decides a point's results, so that only the same point is reused."""

from __future__ import annotations

import array
import collections
import hashlib
import inspect
import json
import os
import sys
import types
from typing import Any, Iterable, Iterator, Mapping

import numpy as np

from .._runs.emulation import emulator_settings
from .._settings import plugins
from .._settings.algorithms import modules_beside
from .._settings.opened_files import data_read_by, file_digest
from .._settings.settings import Settings, names_file


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def _code_files(kind: type) -> list[str]:
    """A plug-in's file, and the modules beside it that it imports, even within a function. A
    program's own file is left out, as it has the sweep's axes too."""
    own = getattr(sys.modules.get(kind.__module__), "__file__", None)
    if not own or not os.path.isfile(own):
        return []
    beside = modules_beside(own)
    return beside if kind.__module__ == "__main__" else [own, *beside]


class _Loaded:
    """A class as it is loaded: its code, and the code and the data that it names, in its own module
    and those beside it. A notebook's class has no file, and a file's may have read a table."""

    def __init__(self, kind: type, files: list[str]) -> None:
        modules = sys.modules.copy().items()
        self._own = {name for name, each in modules if getattr(each, "__file__", None) in files}
        self._own.add(kind.__module__)
        self._folder = os.path.dirname(os.path.abspath(files[0])) if files else ""
        self._seen: dict[int, object] = {}
        self.digest = digest(list(self._texts(kind)))

    def _of_function(self, function: types.FunctionType) -> list[object]:
        """Its text is the same in any Python, if there is one."""
        codes = [function.__code__]
        for code in codes:
            codes += [each for each in code.co_consts if isinstance(each, types.CodeType)]
        names = sorted({name for code in codes for name in code.co_names})
        try:
            text: object = inspect.getsource(function)
        except OSError:
            text = [(code.co_code, code.co_names, code.co_consts) for code in codes]
        named = [function.__globals__[name] for name in names if name in function.__globals__]
        for module in named:
            if isinstance(module, types.ModuleType) and module.__name__ in self._own:
                fresh = (vars(module)[name] for name in names if name in vars(module))
                named += [each for each in fresh if not any(each is other for other in named)]
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
        return [text, function.__defaults__, function.__kwdefaults__, closure, named]

    def _parts(self, value: object) -> Iterable[object]:
        if isinstance(value, array.array) or hasattr(type(value), "__array__"):
            cells = np.asarray(value)
            return [cells.shape, cells.tolist() if cells.dtype.hasobject else cells.tobytes()]
        if isinstance(value, (list, tuple, collections.deque)):
            return value
        if isinstance(value, (set, frozenset)):
            return sorted(value, key=repr)
        if isinstance(value, (dict, types.SimpleNamespace)):
            return (value if isinstance(value, dict) else vars(value)).items()
        if isinstance(value, (staticmethod, classmethod, property)):
            return [value.fget if isinstance(value, property) else value.__func__]
        if getattr(value, "__module__", None) not in self._own:
            return []
        if isinstance(value, types.FunctionType):
            return self._of_function(value)
        own = getattr(value, "__dict__", {}).items()
        named = [item for item in own if item[0][:2] != "__" or inspect.isfunction(item[1])]
        return [getattr(value, "__bases__", type(value)), named]

    def _texts(self, value: object) -> Iterator[str]:
        if isinstance(value, str) and self._folder:
            yield value.removeprefix(self._folder)  # as another host has it somewhere else
        elif isinstance(value, (int, float, complex, str, bytes, range, type(None), np.generic)):
            yield str(value)
        elif id(value) not in self._seen:
            # Whether two equal tuples are one object depends on the Python.
            self._seen.update({} if isinstance(value, tuple) else {id(value): value})
            for part in self._parts(value):
                yield from self._texts(part)
            yield "end"


class Contents:
    """Of the files and the classes that points use. Each is read once."""

    def __init__(self) -> None:
        self._files: dict[str, str] = {}
        self._code: dict[type, str] = {}

    def _of_file(self, path: str) -> str:
        if path not in self._files:
            self._files[path] = file_digest(path)
        return self._files[path]

    def code(self, point: Mapping[str, Any]) -> list[str]:
        found = []
        for name in ("policy", "peer_policy"):
            if kind := plugins.loaded.get(point.get(name, "")):
                if kind not in self._code:
                    files = _code_files(kind)
                    texts = [*map(self._of_file, files), *data_read_by(files)]
                    self._code[kind] = digest(texts, _Loaded(kind, files).digest)
                found.append(self._code[kind])
        return found

    def data(self, point: Mapping[str, Any]) -> list[str]:
        found = [self._of_file(v) for name, v in sorted(point.items()) if names_file(name, v)]
        if any("recording" in state for state in point.get("states", [])):
            found += [s.recording_name for s in emulator_settings(Settings.of(point)).states]
        return found
