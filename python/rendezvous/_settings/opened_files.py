# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the data files that a plug-in reads as it is loaded, with whatever library."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import sys
from typing import Any, Iterable, Iterator

_MOST_FILE_BYTES = 2**27
_SYSTEM = "/proc/", "/sys/", "/dev/", "/etc/", "/usr/", sys.base_prefix + "/lib/"
_lists: list[list[str]] = []


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _lists:
        return
    path, _, flags = arguments
    if isinstance(path, int) or flags & os.O_ACCMODE != os.O_RDONLY:
        return
    # A library reads files of its own as it is imported, and those differ from host to host.
    frame = sys._getframe(1)
    while frame.f_back and frame.f_code.co_name != "<module>":
        if "importlib" in frame.f_code.co_filename:
            return
        frame = frame.f_back
    if "-packages" not in frame.f_code.co_filename:
        _lists[-1].append(os.path.abspath(os.fsdecode(path)))


@functools.cache
def _listen() -> None:
    sys.addaudithook(_note)  # which cannot be removed


@contextlib.contextmanager
def files_opened() -> Iterator[list[str]]:
    _listen()
    _lists.append([])
    try:
        yield _lists[-1]
    finally:
        _lists.pop()


def file_digest(path: str) -> str:
    """Empty unless it is an ordinary file."""
    if not os.path.isfile(path):
        return ""
    with open(path, "rb") as file:
        return hashlib.sha256(file.read(_MOST_FILE_BYTES)).hexdigest()


def digests_of(paths: Iterable[str]) -> list[str]:
    return [file_digest(path) for path in dict.fromkeys(paths) if not path.startswith(_SYSTEM)]
