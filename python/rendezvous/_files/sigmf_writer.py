# SPDX-License-Identifier: GPL-3.0-or-later
"""The SigMF metadata of a node's receive stream."""

from __future__ import annotations

import json
from typing import Any

from .. import _bindings as rv


UNFINISHED = "The recording was cut short, so its hops and beacons are not listed."
# Its samples; its hops, each as its first sample and its channel; and its beacons.
Contents = tuple[int, list[tuple[int, int]], list[dict[str, Any]]]


def metadata_text(settings: rv.radio_settings, contents: Contents | None = None) -> str:
    """With no contents, it is for a recording that may never be finished."""
    samples, hops, beacons = contents or (0, [], [])
    rate, frequencies = settings.sample_rate, settings.frequencies
    half_band = rv._beacon_bandwidth / 2 * rate
    annotations = [
        {
            "core:sample_start": max(0, round(beacon["time"] * rate)),
            "core:sample_count": rv._beacon_samples,
            "core:freq_lower_edge": frequencies[beacon["channel"]] - half_band,
            "core:freq_upper_edge": frequencies[beacon["channel"]] + half_band,
            "core:label": f"beacon from {beacon['node_id']}",
            "core:comment": f"SNR {beacon['snr_db']:.1f} dB, offset {beacon['cfo_hz']:.0f} Hz",
        }
        for beacon in beacons
        if beacon["time"] * rate + rv._beacon_samples <= samples
    ]
    meta = {
        "global": {
            "core:datatype": "cf32_le",
            "core:sample_rate": rate,
            "core:version": "1.0.0",
            "core:recorder": f"gr-rendezvous {rv.__version__}",
            **({} if contents else {"core:description": UNFINISHED}),
        },
        "captures": [
            {"core:sample_start": start, "core:frequency": frequencies[channel]}
            for start, channel in hops
            if start < samples
        ]
        or [{"core:sample_start": 0}],
        "annotations": annotations,
    }
    return json.dumps(meta, indent=1) + "\n"
