# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a link's channels lie in a recording of samples."""

from __future__ import annotations

import math

from .. import _bindings as rv
from .._files.iq_recording import IqHints, IqRecording
from .._settings.parts import Samples


def iq_hints(samples: Samples) -> IqHints:
    return IqHints(samples.iq_format, samples.iq_rate, samples.iq_freq)


def rate_ratio(recording: IqRecording, link_rate: float, least: float) -> float:
    ratio = recording.sample_rate / link_rate
    if not least * (1 - 1e-9) <= ratio <= rv._max_rate_ratio:
        relation = "below" if ratio < 1 else f"over {rv._max_rate_ratio:,.0f} times"
        raise ValueError(
            f"{recording.path}: its sample rate, {recording.sample_rate:g}, is {relation} the "
            f"radio link's, {link_rate:g}; set the radio link's sample rate with --sample-rate"
        )
    return 1.0 if math.isclose(ratio, 1) else ratio


def room_about_centre(recording: IqRecording, link_rate: float) -> float:
    """How far from the recording's centre a channel can be, in Hz."""
    return (recording.sample_rate - rv._beacon_bandwidth * link_rate) / 2
