# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds calls into users' algorithms that do not return, at no cost to those that do."""

from __future__ import annotations

import ctypes
import inspect
import sys
import threading
import time
import traceback
import weakref
from dataclasses import dataclass
from types import CodeType, FrameType
from typing import Iterator

from gnuradio import gr

_METHODS = ("__init__", "start", "hop", "observe", "learn")
# Time in which the process does not run counts as one poll at most.
_POLL_SECONDS, _STUCK_POLLS = 0.25, 8


class Interrupted(BaseException):
    """Passes through an algorithm's own `except Exception`."""

    def __str__(self) -> str:
        return "the run was stopped while this call had not returned"


@dataclass
class _Call:
    frame: FrameType
    polls: int = 0


_lock = threading.Lock()
_methods: weakref.WeakKeyDictionary[object, set[CodeType]] = weakref.WeakKeyDictionary()
_calls: dict[int, _Call] = {}  # by thread
_watcher: threading.Thread | None = None


def _calls_now() -> Iterator[tuple[int, FrameType, int]]:
    """Each thread that is in an algorithm, the method's frame, and its file's innermost line."""
    codes = set().union(*_methods.values())
    for thread, innermost in sys._current_frames().items():
        stack = list(traceback.walk_stack(innermost))
        if frames := [frame for frame, _ in stack if frame.f_code in codes]:
            file = frames[-1].f_code.co_filename
            yield thread, frames[-1], next(n for f, n in stack if f.f_code.co_filename == file)


def _poll(warned: set[CodeType]) -> None:
    before = dict(_calls)
    _calls.clear()
    for thread, frame, line in _calls_now():
        goes_on = thread in before and before[thread].frame is frame
        _calls[thread] = _Call(frame, before[thread].polls + 1 if goes_on else 0)
        if _calls[thread].polls == _STUCK_POLLS and (code := frame.f_code) not in warned:
            warned.add(code)
            text = (
                f"{code.co_filename}, line {line}: {code.co_name}() has not returned for "
                f"{_POLL_SECONDS * _STUCK_POLLS:g} s, and the run is waiting for it"
            )
            gr.logger("algorithm").warn(text.encode(errors="replace").decode())


def _watch() -> None:
    global _watcher
    warned: set[CodeType] = set()
    while True:
        time.sleep(_POLL_SECONDS)
        with _lock:
            _poll(warned)
            if not _methods:
                _watcher = None
                return


def watch_calls(kind: type, owner: object) -> None:
    """Warns of a call into this class that lasts for seconds, for as long as `owner` lives."""
    global _watcher
    with _lock:
        if owner not in _methods:
            methods = (inspect.unwrap(getattr(kind, name)) for name in _METHODS)
            _methods[owner] = {method.__code__ for method in methods if inspect.isfunction(method)}
        if _watcher is None:
            _watcher = threading.Thread(target=_watch, name="algorithm watcher", daemon=True)
            _watcher.start()


def interrupt_stuck_calls() -> None:
    """Raises an exception in them. One that waits outside Python gets it when it comes back."""
    with _lock:
        for thread, frame, _ in _calls_now():
            call = _calls.get(thread)
            if call and call.frame is frame and call.polls >= _STUCK_POLLS:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread), ctypes.py_object(Interrupted)
                )
