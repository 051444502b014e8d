# SPDX-License-Identifier: GPL-3.0-or-later
"""Supervises a long run: progress, Ctrl-C and failure."""

from __future__ import annotations

import contextlib
import signal
import sys
import threading
import time
import weakref
from typing import Callable, Iterator

from tqdm import tqdm

from .. import _bindings as rv
from .._runs.running import Run, watch
from .._text.formats import note, note_once

# After so many seconds, a terminal shows the task that is running. A file gets one line.
_SHOW_SECONDS, _TELL_SECONDS = 2, 60
_SUMMARY_SECONDS = 1.0
_bars: weakref.WeakSet[tqdm] = weakref.WeakSet()


@contextlib.contextmanager
def interruptible() -> Iterator[threading.Event]:
    """Turns the first Ctrl-C, SIGTERM or hang-up into an event. A second one kills at once."""
    interrupted = threading.Event()

    def on_signal(number: int, _frame: object) -> None:
        interrupted.set()
        signal.signal(number, signal.SIG_DFL)

    numbers = [signal.SIGINT, signal.SIGTERM]
    numbers += [signal.SIGHUP] if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN else []
    before = {number: signal.signal(number, on_signal) for number in numbers}
    try:
        yield interrupted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def progress_bar(total: int, unit: str, initial: int = 0) -> tqdm:
    """It shows only if standard error is a terminal."""
    bar = tqdm(
        total=total,
        initial=initial,
        unit=unit,
        disable=not sys.stderr.isatty(),
        leave=False,
        dynamic_ncols=True,
    )
    if not bar.disable:
        _bars.add(bar)
    return bar


def _show_tasks(finished: threading.Event) -> None:
    """The library names its task, and may know how far it has come."""
    began = since = time.monotonic()
    before, is_shown = None, False
    while not finished.wait(0.25):
        (task, share), now = rv._current_progress(), time.monotonic()
        since, before = since if task == before else now, task
        if bars := [bar for bar in _bars if not bar.disable]:  # closing one disables it
            bars[0].set_postfix_str(task or "")
        elif sys.stderr.isatty() and now - began > _SHOW_SECONDS:
            done = f", at least {share:.0%} done" if share >= 0.01 else ""
            sys.stderr.write(f"{task or 'working'}{done}; {now - began:.0f} s\x1b[K\r")
            sys.stderr.flush()
            is_shown = True
        elif task and now - since > _TELL_SECONDS:
            note_once(f"still {task}" + ("; a lower --effort is quicker" if "ETTR" in task else ""))
    if is_shown:
        print("\x1b[K", end="", file=sys.stderr, flush=True)


@contextlib.contextmanager
def showing_tasks() -> Iterator[None]:
    """For the work that has no bar of its own."""
    finished = threading.Event()
    thread = threading.Thread(target=_show_tasks, args=[finished], daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()


def supervise(
    work: Callable[[], object],
    stop: Callable[[], None],
    done: Callable[[], int],
    total: int,
    is_over: Callable[[], object],
    unit: str,
) -> bool:
    """Returns whether it was interrupted."""
    with interruptible() as interrupted, progress_bar(total, unit) as bar:

        def should_stop() -> object:
            bar.update(done() - bar.n)
            return interrupted.is_set() or is_over()

        watch(work, stop, should_stop)
    if interrupted.is_set():
        note(f"interrupted after {done():,} of {total:,}{unit}")
    return interrupted.is_set()


def run_with_progress(run: Run) -> rv.summary:
    if supervise(run.work, run.stop, run.done, run.total, run.has_failed, " trials"):
        rv._set_time_limit(_SUMMARY_SECONDS)  # after which the summary has no prediction
    try:
        return run.summary()
    finally:
        rv._set_time_limit(None)
