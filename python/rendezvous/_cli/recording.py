# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings of a node's receive stream, and their replay."""

from __future__ import annotations

import json
import os
from typing import Any

import pmt
from gnuradio import blocks, gr

from .. import _bindings as rv
from .output import Result, table
from .output_file import OutputFile
from .text_file import read_text

_BEACON_SAMPLES = 804


class _Collector(gr.basic_block):
    """Keeps the hops and the beacons of a run."""

    def __init__(self) -> None:
        super().__init__("collector", None, None)
        self.hops: list[tuple[int, int]] = []
        self.beacons: list[dict[str, Any]] = []
        for port, handler in (("plan", self.on_plan), ("beacon", self.on_beacon)):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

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
        self._sink = blocks.file_sink(gr.sizeof_gr_complex, self._data.path)
        self._collector = _Collector()
        flowgraph.connect(radio, self._sink)
        for port in ("plan", "beacon"):
            flowgraph.msg_connect(node, port, self._collector, port)

    def finish(self) -> str:
        self._sink.close()
        self._sink.do_update()
        samples = os.path.getsize(self._data.path) // gr.sizeof_gr_complex
        rate, frequencies = self._settings.sample_rate, self._settings.frequencies
        annotations = [
            {
                "core:sample_start": max(0, round(beacon["time"] * rate)),
                "core:sample_count": _BEACON_SAMPLES,
                "core:freq_lower_edge": frequencies[beacon["channel"]] - 0.35 * rate,
                "core:freq_upper_edge": frequencies[beacon["channel"]] + 0.35 * rate,
                "core:label": f"beacon from {beacon['node_id']}",
                "core:comment": f"SNR {beacon['snr_db']:.1f} dB, offset {beacon['cfo_hz']:.0f} Hz",
            }
            for beacon in self._collector.beacons
            if beacon["time"] * rate + _BEACON_SAMPLES <= samples
        ]
        meta = {
            "global": {
                "core:datatype": "cf32_le",
                "core:sample_rate": rate,
                "core:version": "1.0.0",
                "core:recorder": f"gr-rendezvous {rv.__version__}",
            },
            "captures": [
                {"core:sample_start": start, "core:frequency": frequencies[channel]}
                for start, channel in self._collector.hops
                if start < samples
            ],
            "annotations": annotations,
        }
        self._meta.write(json.dumps(meta, indent=1) + "\n")
        if samples < self._sink.nitems_read(0):
            raise OSError(f"cannot write all of {self._data.path}; is the disk full?")
        return self._meta.path


def _sample_rate(path: str) -> float:
    try:
        header = json.loads(read_text(path, 256))["global"]
        datatype, rate = header["core:datatype"], header["core:sample_rate"]
    except json.JSONDecodeError as error:
        raise ValueError(f"{path}, line {error.lineno}: {error.msg}") from None
    except (KeyError, TypeError, RecursionError):
        raise ValueError(f"{path}: needs core:datatype and core:sample_rate in global") from None
    if datatype != "cf32_le":
        raise ValueError(f"{path}: only cf32_le samples can be replayed")
    try:
        if 1 <= float(rate) <= 1e10:
            return float(rate)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{path}: core:sample_rate must be a number from 1 to 1e10, not {rate!r:.40}")


def replay(name: str) -> Result:
    base = name.removesuffix(".sigmf-meta").removesuffix(".sigmf-data")
    monitor = rv.beacon_monitor(_sample_rate(base + ".sigmf-meta"))
    data = base + ".sigmf-data"
    if not os.path.isfile(data) or os.path.getsize(data) < gr.sizeof_gr_complex:
        raise ValueError(f"{data}: is missing or empty")
    flowgraph, collector = gr.top_block(), _Collector()
    flowgraph.connect(blocks.file_source(gr.sizeof_gr_complex, data), monitor)
    flowgraph.msg_connect(monitor, "beacon", collector, "beacon")
    flowgraph.run()
    rows = [("Time (s)", "Node", "Network", "Channel", "SNR (dB)", "Offset (Hz)")] + [
        (
            f"{b['time']:.6f}",
            str(b["node_id"]),
            str(b["network_id"]),
            str(b["channel"]),
            f"{b['snr_db']:.1f}",
            f"{b['cfo_hz']:.0f}",
        )
        for b in collector.beacons
    ]
    return Result(
        {"p": None, "ettr": None, "beacons": collector.beacons},
        f"{table(rows)}\n{len(collector.beacons):,} beacons",
    )
