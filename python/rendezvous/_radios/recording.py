# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings of a node's receive stream."""

from __future__ import annotations

import os
from typing import IO, Any, Callable

import numpy as np
import pmt
from gnuradio import gr

from .. import _bindings as rv
from .._files.output_file import OutputFile
from .._files.sigmf_writer import metadata_text


class _Recorder(gr.sync_block):
    """Writes the samples, and keeps the hops and the beacons. GNU Radio's own File Sink would hang
    the flowgraph on a full disk."""

    def __init__(self, open_file: Callable[[], IO[bytes]]) -> None:
        super().__init__("recorder", [np.complex64], None)
        self._open_file = open_file
        self.file: IO[bytes] | None = None
        self.failure: OSError | None = None
        self.hops: list[tuple[int, int]] = []
        self.beacons: list[dict[str, Any]] = []
        for port, handler in (("plan", self.on_plan), ("beacon", self.on_beacon)):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

    def work(self, input_items: Any, _output_items: Any) -> int:
        try:
            if not self.failure:
                # The radios have started, so an older recording may now go.
                self.file = self.file or self._open_file()
                data = memoryview(input_items[0]).cast("B")
                while data:
                    data = data[self.file.write(data) :]
        except OSError as error:
            self.failure = error
        return len(input_items[0])

    def on_plan(self, message: Any) -> None:
        if not pmt.is_eof_object(message):
            plan = pmt.to_python(pmt.car(message))
            if not self.hops or self.hops[-1][1] != plan["channel"]:
                self.hops.append((plan["start_sample"], plan["channel"]))

    def on_beacon(self, message: Any) -> None:
        self.beacons.append(pmt.to_python(message))


class Recording:
    """One channel wide, with a capture segment for each hop. Until it is finished, its metadata has
    only what a replay needs."""

    def __init__(self, base: str, settings: rv.radio_settings, overwrite: bool) -> None:
        self._settings = settings
        self._data = OutputFile("--record", base + ".sigmf-data", overwrite)
        self._meta = OutputFile("--record", base + ".sigmf-meta", overwrite)
        self._recorder = _Recorder(self._open)

    def _open(self) -> IO[bytes]:
        self._meta.write(metadata_text(self._settings))
        return open(self._data.path, "wb", buffering=0)

    def attach(self, flowgraph: gr.top_block, node: rv.node, radio: gr.hier_block2) -> None:
        flowgraph.connect(radio, self._recorder)
        for port in ("plan", "beacon"):
            flowgraph.msg_connect(node, port, self._recorder, port)

    @property
    def failure(self) -> OSError | None:
        error = self._recorder.failure
        if error and not str(error.strerror).startswith("cannot write"):
            return OSError(error.errno, f"cannot write {self._data.path}: {error.strerror}")
        return error

    def finish(self) -> str | None:
        """The recording's name, or None if it never began. Raises its failure."""
        recorder = self._recorder
        try:
            if recorder.file:
                recorder.file.close()
                samples = os.path.getsize(self._data.path) // gr.sizeof_gr_complex
                if not self._data.is_stream:
                    os.truncate(self._data.path, samples * gr.sizeof_gr_complex)
                else:
                    samples = recorder.nitems_read(0)
                self._meta.write(
                    metadata_text(self._settings, (samples, recorder.hops, recorder.beacons))
                )
        finally:
            if self.failure:
                raise self.failure from None
        return self._meta.path if recorder.file else None
