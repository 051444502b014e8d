# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads users' algorithms, and keeps them by name. No scenario or log leads here."""

from __future__ import annotations

import inspect
import linecache
import os
import re
import sys
import types
from importlib.util import decode_source
from typing import NamedTuple

from .. import _bindings as rv
from .algorithms import algorithm, code_hash, last_line_in, name_of
from .opened_files import noting_files

BLIND_POLICIES = ("single", "uniform", "better", "epsilon", "improved", "grid", "optimal")
CATALOGUE = tuple(entry["name"] for entry in rv._catalogue)
# Each with its channels' frequencies, if it has any.
PROTOCOLS: dict[str, list[float]] = {
    entry["name"]: entry["frequencies"]
    for entry in rv._catalogue
    if entry["frequencies"] is not None
}
# Earlier releases left these names to plug-ins, so one may still take them.
_SHARED_NAMES = {"arch", "cbh", "rps", "quasi-random", "min-hash", "lsh4", "birthday", *PROTOCOLS}
_RESERVED = {*BLIND_POLICIES, *CATALOGUE, "explicit", "sequence", "blind"} - _SHARED_NAMES
_MAX_BYTES = 2**24


class Plugin(NamedTuple):
    """It can be sent to another process, which then runs the very same text."""

    path: str
    source: bytes


loaded: dict[str, type[algorithm]] = {}
_run: dict[Plugin, dict[str, type[algorithm]]] = {}


def register(kind: type[algorithm]) -> str:
    name = name_of(kind)
    if name in _RESERVED or not re.fullmatch(r"[a-z0-9][a-z0-9.+-]{0,63}", name):
        raise ValueError(
            f"{kind.__name__} cannot be called {name[:64]!r}; give it a `name` of letters, digits "
            "and hyphens that no built-in policy has"
        )
    loaded[name] = kind
    return name


def _execute(plugin: Plugin) -> types.ModuleType:
    digest = code_hash(plugin.path, plugin.source)
    module = types.ModuleType(f"_rendezvous_plugin_{digest[:16]}")
    vars(module).update(__file__=plugin.path, __plugin__=(plugin.path, digest))
    sys.modules[module.__name__] = module
    # As a script does, it finds the modules beside it; but they hide no installed one.
    if (folder := os.path.dirname(os.path.abspath(plugin.path))) not in sys.path:
        sys.path.append(folder)
    try:
        code = compile(plugin.source, plugin.path, "exec", dont_inherit=True)
        lines = decode_source(plugin.source).splitlines(keepends=True)
        linecache.cache[plugin.path] = len(plugin.source), None, lines, plugin.path
        with noting_files(plugin.path):
            exec(code, vars(module))
    except SyntaxError as error:
        place = f"{error.filename or plugin.path}, line {error.lineno or 1}"
        raise ValueError(f"{place}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        raise ValueError(last_line_in({plugin.path}, error, error.__traceback__)) from None
    return module


def run_plugin(plugin: Plugin) -> dict[str, type[algorithm]]:
    if plugin not in _run:
        module = _execute(plugin)
        kinds = {
            kind
            for kind in vars(module).values()
            if inspect.isclass(kind) and issubclass(kind, algorithm) and kind.__name__[0] != "_"
            if kind.__module__ == module.__name__ and kind.hop is not algorithm.hop
        }
        if not kinds:
            raise ValueError(f"{plugin.path}: has no subclass of rendezvous.algorithm with a hop()")
        if len({name_of(kind) for kind in kinds}) < len(kinds):
            raise ValueError(f"{plugin.path}: two of its algorithms have the same name")
        _run[plugin] = {name_of(kind): kind for kind in sorted(kinds, key=name_of)}
    try:
        return {register(kind): kind for kind in _run[plugin].values()}
    except ValueError as error:
        raise ValueError(f"{plugin.path}: {error}") from None


def read_plugin(path: str) -> Plugin:
    try:
        with open(path, "rb") as file:
            source = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if len(source) > _MAX_BYTES:
        raise ValueError(f"{path}: is larger than the limit of {_MAX_BYTES >> 20} MiB")
    return Plugin(path, source)


def plugins_run() -> list[Plugin]:
    return list(_run)


def load_plugin(path: str | os.PathLike[str]) -> dict[str, type[algorithm]]:
    """Runs a Python file, and returns its algorithms by name. Scenarios may then name them."""
    return run_plugin(read_plugin(os.fsdecode(path)))
