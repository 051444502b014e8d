# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole node hopping over 16 channels in baseband, against one stock channel filter."""

from __future__ import annotations

import sys

import numpy as np
import pmt
from gnuradio import blocks, fft, filter, gr
from gnuradio import rendezvous as rv

from harness import cpu_seconds, show, target

CHANNELS = 16
SAMPLES = 200_000_000
RADIO = rv.radio_settings(frequencies=[915e6 + 1e6 * k for k in range(CHANNELS)])
WIDTH = round(RADIO.device_rate / RADIO.sample_rate)


def cost(kind: str) -> float:
    """CPU seconds for the wide stream's source and what `kind` makes of it."""
    noise = np.random.default_rng(1).normal(size=2 * 68_000).astype(np.float32).view(np.complex64)
    start = gr.tag_utils.python_to_tag(
        (
            0,
            pmt.intern("rx_time"),
            pmt.make_tuple(pmt.from_uint64(1), pmt.from_double(0)),
            pmt.PMT_F,
        )
    )
    flowgraph, wide = gr.top_block(), blocks.head(gr.sizeof_gr_complex, SAMPLES)
    feed = blocks.stream_mux(gr.sizeof_gr_complex, [1, SAMPLES])
    flowgraph.connect(blocks.vector_source_c([0], tags=[start]), (feed, 0), wide)
    repeated = blocks.vector_source_c(noise, repeat=True)
    flowgraph.connect(repeated, (feed, 1))
    for block in (repeated, feed, wide):
        block.set_min_output_buffer(1 << 17)
    sink = blocks.null_sink(gr.sizeof_gr_complex)
    if kind == "node":
        node = rv.node(rv.policy.uniform(CHANNELS), rv.node_settings(sync="air", lead_slots=15))
        frontend = rv.radio_frontend(RADIO)
        flowgraph.connect(wide, (frontend, 0), node, (frontend, 1), sink)
        flowgraph.msg_connect(node, "plan", frontend, "plan")
        flowgraph.msg_connect(frontend, "status", node, "status")
    elif kind == "stock":
        # As many taps as the node's own filter has.
        t = np.arange(-6 * WIDTH, 6 * WIDTH) / WIDTH
        taps = np.sinc(t) * fft.window.kaiser(len(t), 5.3) / WIDTH
        flowgraph.connect(
            wide, filter.freq_xlating_fir_filter_ccf(WIDTH, taps, 2.5e6, RADIO.device_rate), sink
        )
    else:
        flowgraph.connect(wide, sink)
    seconds = cpu_seconds(flowgraph.run)
    if kind == "node" and sink.nitems_read(0) < 0.2 * SAMPLES:
        raise RuntimeError("the node did not send its beacons")
    return seconds


def main() -> bool:
    # A difference of two least costs is noisier than either, so this takes medians of rounds.
    rounds = [[cost(kind) for kind in ("feed", "stock", "node")] for _ in range(9)]
    feed, stock, node = np.array(rounds).T
    stock, node = stock - feed, node - feed
    show(
        "freq_xlating_fir_filter_ccf", f"{1e-6 * SAMPLES / np.median(stock):.0f} MS per CPU-second"
    )
    show(
        "node; the widest stream that one core keeps up with",
        f"{1e-6 * SAMPLES / np.median(node):.0f} MS/s",
    )
    ratios = node / stock
    show("range of the ratio over the rounds", f"{ratios.min():.2f} to {ratios.max():.2f}")
    return target("node's CPU over the stock filter's", float(np.median(ratios)), most=1.5)


if __name__ == "__main__":
    sys.exit(not main())
