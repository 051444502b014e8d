# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the data files that a plug-in reads as it is loaded, with whatever library."""

from __future__ import annotations

import collections
import contextlib
import functools
import hashlib
import os
import sys
import traceback
from typing import Any, Iterable, Iterator

_MOST_FILE_BYTES = 2**27
_WRITING = os.O_WRONLY | os.O_TRUNC | os.O_APPEND
_SYSTEM = "/proc/", "/sys/"
# By the file of each module that was being run: the paths that were read, and their digests.
_read: dict[str, dict[str, str]] = collections.defaultdict(dict)
_loading: list[None] = []


def _is_library(path: str) -> bool:
    return "-packages/" in path or path.startswith(os.path.dirname(os.__file__))


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if not _loading or event not in ("open", "sqlite3.connect") or isinstance(arguments[0], int):
        return
    path = os.path.abspath(os.fsdecode(arguments[0]))
    if path.startswith(_SYSTEM) or _is_library(path) or event == "open" and arguments[2] & _WRITING:
        return
    codes = [frame.f_code for frame, _ in traceback.walk_stack(sys._getframe(1))]
    modules = [code.co_filename for code in codes if code.co_name == "<module>"]
    # Importing reads files too, and a library's own differ from host to host.
    if modules and "importlib" not in codes[0].co_filename and not _is_library(modules[0]):
        for module in modules:
            _read[os.path.abspath(module)].setdefault(path, "")


@functools.cache
def _listen() -> None:
    sys.addaudithook(_note)  # which cannot be removed


@contextlib.contextmanager
def noting_files(plugin: str) -> Iterator[None]:
    _listen()
    _read.pop(os.path.abspath(plugin), None)
    _loading.append(None)
    try:
        yield
    finally:
        _loading.pop()
    for files in _read.values():
        files.update({path: file_digest(path) for path, known in files.items() if not known})


def file_digest(path: str) -> str:
    """Empty unless it is an ordinary file that can be read."""
    if os.path.isfile(path):
        with contextlib.suppress(OSError), open(path, "rb") as file:
            return hashlib.sha256(file.read(_MOST_FILE_BYTES)).hexdigest()
    return ""


def data_read_by(modules: Iterable[str]) -> list[str]:
    """The digests of the files that these modules' files read."""
    return sorted({each for path in modules for each in _read[os.path.abspath(path)].values()})
