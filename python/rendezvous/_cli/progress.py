# SPDX-License-Identifier: GPL-3.0-or-later
"""Supervises a long run: progress, Ctrl-C and failure."""

from __future__ import annotations

import contextlib
import signal
import sys
import threading
from typing import Callable, Iterator

from tqdm import tqdm

from .. import _bindings as rv
from .._runs.running import Run, watch
from .._text.formats import note


@contextlib.contextmanager
def interruptible() -> Iterator[threading.Event]:
    """Turns the first Ctrl-C or SIGTERM into an event. A second one kills at once."""
    interrupted = threading.Event()

    def on_signal(number: int, _frame: object) -> None:
        interrupted.set()
        signal.signal(number, signal.SIG_DFL)

    before = {s: signal.signal(s, on_signal) for s in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield interrupted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def progress_bar(total: int, unit: str, initial: int = 0) -> tqdm:
    """It shows only if standard error is a terminal."""
    return tqdm(
        total=total,
        initial=initial,
        unit=unit,
        disable=not sys.stderr.isatty(),
        leave=False,
        dynamic_ncols=True,
    )


def supervise(
    work: Callable[[], object],
    stop: Callable[[], None],
    done: Callable[[], int],
    total: int,
    is_over: Callable[[], object],
    unit: str,
) -> None:
    with interruptible() as interrupted, progress_bar(total, unit) as bar:

        def should_stop() -> object:
            bar.update(done() - bar.n)
            return interrupted.is_set() or is_over()

        watch(work, stop, should_stop)
    if interrupted.is_set():
        note(f"interrupted after {done():,} of {total:,}{unit}")


def run_with_progress(run: Run) -> rv.summary:
    supervise(run.work, run.stop, run.done, run.total, run.has_failed, " trials")
    return run.summary()
