# SPDX-License-Identifier: GPL-3.0-or-later
"""The stock GNU Radio blocks that the modem is compared with."""

from __future__ import annotations

import numpy as np
from gnuradio import blocks, digital, gr

from harness import cpu_seconds

PREAMBLE_SAMPLES = 256


def preamble() -> list[complex]:
    return list(np.exp(0.5j * np.pi * np.random.default_rng(1).integers(4, size=PREAMBLE_SAMPLES)))


def correlator() -> gr.basic_block:
    return digital.corr_est_cc(preamble(), 1, 0, 0.9)


def stream_cost(pattern: np.ndarray, samples: int, *chain: gr.basic_block) -> float:
    """CPU seconds per sample for `chain`, less those of the source that feeds it."""

    def cost(*stages: gr.basic_block) -> float:
        flowgraph = gr.top_block()
        ends = not stages or stages[-1].output_signature().max_streams() != 0
        feed = blocks.vector_source_c(pattern, repeat=True), blocks.head(
            gr.sizeof_gr_complex, samples
        )
        # Large buffers keep thread wake-ups from blurring the subtraction.
        for block in feed:
            block.set_min_output_buffer(1 << 16)
        flowgraph.connect(
            *feed,
            *stages,
            *([blocks.null_sink(gr.sizeof_gr_complex)] if ends else []),
        )
        return cpu_seconds(flowgraph.run)

    return (cost(*chain) - cost()) / samples
