# SPDX-License-Identifier: GPL-3.0-or-later
"""Supervises a long run: progress, Ctrl-C and failure."""

from __future__ import annotations

import contextlib
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Callable, Iterator, TypeVar

from gnuradio import gr
from tqdm import tqdm

from .. import _bindings as rv
from .output import note

T = TypeVar("T")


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


def supervise(
    work: Callable[[], T],
    stop: Callable[[], None],
    done: Callable[[], int],
    total: int,
    is_over: Callable[[], object] = lambda: False,
    unit: str = " trials",
) -> T:
    """Runs `work` in a thread, with a progress bar if standard error is a terminal."""
    bar = tqdm(
        total=total,
        unit=unit,
        disable=not sys.stderr.isatty(),
        leave=False,
        dynamic_ncols=True,
    )
    with interruptible() as interrupted, bar, ThreadPoolExecutor(1) as pool:
        running = pool.submit(work)
        while not wait([running], timeout=0.05).done:
            bar.update(done() - bar.n)
            if interrupted.is_set() or is_over():
                stop()
    if interrupted.is_set():
        note(f"interrupted after {done():,} of {total:,}{unit}")
    return running.result()


def run_simulation(simulation: rv.simulation, trials: int, threads: int) -> rv.summary:
    supervise(lambda: simulation.run(threads), simulation.stop, simulation.trials, trials)
    return simulation.summary()


def run_flowgraph(flowgraph: gr.top_block, logger: rv.ttr_logger, trials: int) -> rv.summary:
    # The failure is reported once, by the exception that summary() raises.
    logger.set_log_level("off")
    supervise(flowgraph.run, flowgraph.stop, logger.trials, trials, logger.error)
    result = logger.summary()
    if not result.settings:
        raise RuntimeError("the run was stopped before it began")
    return result
