# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement that is ready to run."""

from __future__ import annotations

import queue
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Callable, TypeVar, cast

from gnuradio import gr

from .. import _bindings as rv
from .._settings.stuck_calls import interrupt_stuck_calls

T = TypeVar("T")


@dataclass
class Run:
    work: Callable[[], object]
    stop: Callable[[], None]
    done: Callable[[], int]  # trials so far
    total: int
    summary: Callable[[], rv.summary]  # raises if the run has failed
    has_failed: Callable[[], object] = lambda: False


Runner = Callable[[Run], rv.summary]


def flowgraph_run(flowgraph: gr.top_block, logger: rv.ttr_logger, trials: int) -> Run:
    def summary() -> rv.summary:
        result = logger.summary()
        if not result.settings:
            raise RuntimeError("the run was stopped before it began")
        return result

    # The failure is reported once, by the exception that summary() raises.
    logger.set_log_level("off")
    return Run(flowgraph.run, flowgraph.stop, logger.trials, trials, summary, logger.error)


def _work_if(is_watched: queue.SimpleQueue[bool], work: Callable[[], T]) -> T | None:
    """Not a closure, which an exception's frames would keep alive with its devices."""
    return work() if is_watched.get() else None


def watch(work: Callable[[], T], stop: Callable[[], None], should_stop: Callable[[], object]) -> T:
    """Runs `work` in a thread. An exception here, such as Ctrl-C's, stops it too."""

    def end() -> None:
        stop()
        interrupt_stuck_calls()

    # An exception while the thread is being started must not leave the work to run unwatched.
    is_watched: queue.SimpleQueue[bool] = queue.SimpleQueue()
    with ThreadPoolExecutor(1) as pool:
        running = None
        try:
            running = pool.submit(_work_if, is_watched, work)
            is_watched.put(True)
            while not wait([running], timeout=0.05).done:
                if should_stop():
                    end()
        finally:
            is_watched.put(False)
            while running and not wait([running], timeout=0.05).done:
                end()
    return cast(T, running.result())


def complete(run: Run) -> rv.summary:
    watch(run.work, run.stop, run.has_failed)
    return run.summary()
