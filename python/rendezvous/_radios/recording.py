# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings of a node's receive stream."""

from __future__ import annotations

import os
from typing import Any

import pmt
from gnuradio import blocks, gr

from .. import _bindings as rv
from .._files.output_file import OutputFile
from .._files.sigmf_writer import metadata_text


class _Collector(gr.basic_block):
    """Keeps the hops and the beacons of a run."""

    def __init__(self, sink: blocks.file_sink, path: str) -> None:
        super().__init__("collector", None, None)
        self._sink, self._path = sink, path
        self.opened: bool | None = None
        self.hops: list[tuple[int, int]] = []
        self.beacons: list[dict[str, Any]] = []
        for port, handler in (("plan", self.on_plan), ("beacon", self.on_beacon)):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

    def start(self) -> bool:
        """The radios have started, so an older recording may now go."""
        if self.opened is None:
            self.opened = self._sink.open(self._path)
        return True

    def on_plan(self, message: Any) -> None:
        if not pmt.is_eof_object(message):
            plan = pmt.to_python(pmt.car(message))
            if not self.hops or self.hops[-1][1] != plan["channel"]:
                self.hops.append((plan["start_sample"], plan["channel"]))

    def on_beacon(self, message: Any) -> None:
        self.beacons.append(pmt.to_python(message))


class Recording:
    """One channel wide, with a capture segment for each hop."""

    def __init__(self, base: str, settings: rv.radio_settings, overwrite: bool) -> None:
        self._settings = settings
        self._data = OutputFile("--record", base + ".sigmf-data", overwrite)
        self._meta = OutputFile("--record", base + ".sigmf-meta", overwrite)

    def attach(self, flowgraph: gr.top_block, node: rv.node, radio: gr.hier_block2) -> None:
        self._sink = blocks.file_sink(gr.sizeof_gr_complex, os.devnull)
        self._collector = _Collector(self._sink, self._data.path)
        flowgraph.connect(radio, self._sink)
        for port in ("plan", "beacon"):
            flowgraph.msg_connect(node, port, self._collector, port)

    def finish(self) -> str | None:
        """The recording's name, or None if the run never began."""
        if self._collector.opened is None:
            return None
        if not self._collector.opened:
            raise OSError(f"cannot create {self._data.path}")
        self._sink.close()
        self._sink.do_update()
        samples = os.path.getsize(self._data.path) // gr.sizeof_gr_complex
        self._meta.write(
            metadata_text(self._settings, samples, self._collector.hops, self._collector.beacons)
        )
        if samples < self._sink.nitems_read(0):
            raise OSError(f"cannot write all of {self._data.path}; is the disk full?")
        return self._meta.path
