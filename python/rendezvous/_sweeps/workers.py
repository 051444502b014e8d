# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands the points of a sweep to threads, local processes or a Dask cluster."""

from __future__ import annotations

import contextlib
import ctypes
import logging
import multiprocessing
import os
import signal
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from typing import Iterator

_PR_SET_PDEATHSIG = 1


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _start_worker() -> None:
    """The parent decides what Ctrl-C means, and no worker outlives it."""
    os.setpgid(0, 0)
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


@contextlib.contextmanager
def local_workers(count: int) -> Iterator[Executor]:
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_worker)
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


@contextlib.contextmanager
def cluster_workers(address: str) -> Iterator[Executor]:
    """The scheduler gives the points of a worker that dies to another."""
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler: needs Dask; install python3-distributed") from None
    # It warns of each result that it must compute again, which needs nothing of the user.
    logging.getLogger("distributed.client").setLevel(logging.ERROR)
    # Dask's client drops timers that have run out, and asyncio reports each as a lost error.
    logging.getLogger("asyncio").addFilter(
        lambda record: "exception=TimeoutError('Timeout')" not in record.getMessage()
    )
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError):
        raise ValueError(f"--scheduler: no Dask scheduler answers at {address}") from None
    with client:
        yield client.get_executor(pure=False)
