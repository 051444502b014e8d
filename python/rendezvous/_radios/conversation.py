# SPDX-License-Identifier: GPL-3.0-or-later
"""A reliable link, as bytes that a program reads and writes in turn."""

from __future__ import annotations

import contextlib
import os
import select
import threading
import time
from typing import Callable, Iterator

from gnuradio import blocks, gr

from .._usrp.link import usrp_link

_POLL_SECONDS = 0.05
# On the air. The other end needs nothing more, so a lost farewell is not waited for long.
_PARTING_SECONDS = 8


class LinkFailure(RuntimeError):
    def __init__(self, cause: str, is_restart: bool = False) -> None:
        super().__init__(cause)
        self.is_restart = is_restart


class Conversation:
    """`check` is called while it waits, and may raise."""

    def __init__(self, link: usrp_link, check: Callable[[Conversation], None]) -> None:
        self.modem, self._link, self._check = link.modem, link, check
        self.modem.set_log_level("off")  # a failure is reported once, by the exception
        # The blocks close their own ends.
        (to_link, self._out), (self._in, from_link) = os.pipe(), os.pipe()
        os.set_blocking(self._out, False)
        self._flowgraph = gr.top_block("rendezvous_transfer")
        self._flowgraph.connect(
            blocks.file_descriptor_source(1, to_link),
            link,
            blocks.file_descriptor_sink(1, from_link),
        )
        self._ending = threading.Thread(target=self._flowgraph.wait)
        self._has_hung_up = False

    def _raise_any_failure(self) -> None:
        if self.modem.status()["error"]:
            cause, is_restart = self.modem._cause()
            raise LinkFailure(cause or "the radio has stopped", is_restart)

    def wait_for_peer(self, seconds: float, absence: str) -> None:
        while not (status := self.modem.status())["peer_id"]:
            self._check(self)
            self._raise_any_failure()
            if status["seconds"] > seconds:
                raise LinkFailure(absence)
            time.sleep(_POLL_SECONDS / 10)

    def read_some(self, most: int) -> bytes:
        """What has come is read before any failure is raised."""
        while True:
            self._check(self)
            has_failed = self.modem.status()["error"]
            if select.select([self._in], [], [], _POLL_SECONDS)[0]:
                return os.read(self._in, most)
            if has_failed:
                self._raise_any_failure()

    def read(self, count: int) -> bytes:
        data = b""
        while len(data) < count:
            data += self.read_some(count - len(data))
        return data

    def write(self, data: bytes) -> None:
        while data:
            self._check(self)
            self._raise_any_failure()
            if select.select([], [self._out], [], _POLL_SECONDS)[1]:
                data = data[os.write(self._out, data) :]

    def hang_up(self) -> None:
        """Once the other end has what was written, or has had the time to get it."""
        if self._has_hung_up:
            return
        self._has_hung_up = True
        os.close(self._out)
        end = self.modem.status()["seconds"] + _PARTING_SECONDS
        while self._ending.is_alive():
            if select.select([self._in], [], [], _POLL_SECONDS)[0]:
                os.read(self._in, 2**16)
            if self.modem.status()["seconds"] > end:
                self._flowgraph.stop()
        os.close(self._in)

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """After an exception, the other end is told that the transfer has failed."""
        try:
            self._flowgraph.start()
            self._ending.start()
            yield
        except BaseException:
            self.modem._give_up()
            raise
        finally:
            self.hang_up()
