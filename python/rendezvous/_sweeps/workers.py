# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands the points of a sweep to threads, local processes or a Dask cluster."""

from __future__ import annotations

import contextlib
import ctypes
import logging
import math
import multiprocessing
import os
import signal
import time
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any, Callable, Iterator

from .._text.formats import note

_PR_SET_PDEATHSIG = 1
_CHECK_SECONDS, _ANSWER_SECONDS = 1, 30


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _start_worker() -> None:
    """The parent decides what Ctrl-C means, and no worker outlives it."""
    os.setpgid(0, 0)
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


class _Pool(ProcessPoolExecutor):
    def submit(self, *call: Any, **keywords: Any) -> Any:
        """A worker that starts now inherits the mask, so Ctrl-C cannot catch it importing."""
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return super().submit(*call, **keywords)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def local_workers(count: int) -> Iterator[Executor]:
    pool = _Pool(count, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool
    finally:
        for child in multiprocessing.active_children():
            child.kill()
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def thread_workers(count: int) -> Iterator[Executor]:
    """For a user's program, which a new process would run again from its top."""
    pool = ThreadPoolExecutor(count)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


class _ClusterWatch:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._checked, self._had_workers = -math.inf, True

    def check(self, now: bool = False) -> None:
        """Raises if the scheduler has gone, and says so if it has no worker."""
        if not now and time.monotonic() < self._checked + _CHECK_SECONDS:
            return
        client, workers = self._client, None
        with contextlib.suppress(Exception):  # Dask has many for this
            if client.status == "running":
                workers = client.sync(client.scheduler.ncores, callback_timeout=_ANSWER_SECONDS)
        if workers is None:
            raise RuntimeError(
                f"the Dask scheduler at {self._address} has gone, and must be started again"
            ) from None
        if self._had_workers and not workers:
            note(
                f"waiting for a worker, as the Dask scheduler has none; start one with "
                f"`dask worker {self._address}`"
            )
        self._checked, self._had_workers = time.monotonic(), bool(workers)


@contextlib.contextmanager
def cluster_workers(address: str) -> Iterator[tuple[Executor, Callable[[], None]]]:
    """The scheduler gives the points of a worker that dies to another. Call the function while
    waiting for them."""
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler: needs Dask; install python3-distributed") from None
    # It warns of each result that it must compute again, and of a lost scheduler at length.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    if logging.lastResort:  # it does some of that under other modules' names
        logging.lastResort.addFilter(lambda record: "/distributed/" not in record.pathname)
    # Dask's client drops timers that have run out, and asyncio reports each as a lost error.
    logging.getLogger("asyncio").addFilter(
        lambda record: "exception=TimeoutError('Timeout')" not in record.getMessage()
    )
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError):
        raise ValueError(f"--scheduler: no Dask scheduler answers at {address}") from None
    with client:
        watch = _ClusterWatch(client, address)
        try:
            yield client.get_executor(pure=False), watch.check
        except Exception:
            watch.check(now=True)  # a point fails too when its scheduler goes
            raise
