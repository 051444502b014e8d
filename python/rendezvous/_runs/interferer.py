# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts an emulated interferer out of a recording."""

from __future__ import annotations

import functools
import hashlib
import os

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv
from .._files.iq_file import read_iq_file
from .._files.iq_recording import IqHints
from .._text.formats import note_once, warn
from .recordings import rate_ratio

_KEYS = "format=", "rate="


@functools.lru_cache(maxsize=16)
def _cut(
    name: str, hints: IqHints, rate: float, offset: float, _version: object
) -> tuple[str, NDArray[np.complex64]]:
    recording = read_iq_file(name, hints, _KEYS)
    warn(*recording.problems)
    ratio = rate_ratio(recording, rate, 1 / rv._max_rate_ratio)
    if abs(offset) > max(0.0, recording.sample_rate - rate) / 2:
        raise ValueError(f"an offset of {offset:g} Hz puts the channel outside {recording.path}")
    cutter, most = rv._channel_cutter(ratio), rv._max_recording_samples
    piece = max(1, round(2**16 * ratio))
    pieces = (
        samples[first : first + piece, 0]
        for _, samples in recording.chunks()
        for first in range(0, len(samples), piece)
    )
    parts, count = [], 0
    for samples in pieces:
        parts.append(
            cutter.push(np.nan_to_num(samples, posinf=0, neginf=0), offset / (ratio * rate))
        )
        count += len(parts[-1])
        if count > most:
            note_once(f"only the first {most / rate:.3g} s of {recording.path} are played")
            break
    warn(*recording.doubts())
    cut = np.concatenate([*parts, cutter.flush()])[:most]
    digest = hashlib.sha256(cut.tobytes()).hexdigest()[:12]
    return f"{os.path.basename(recording.path)} ({digest})", cut


def interferer_samples(
    name: str, hints: IqHints, rate: float, offset: float
) -> tuple[str, NDArray[np.complex64]]:
    """A name for the log, and the recording's first channel `offset` Hz from its centre."""
    files = map(os.stat, read_iq_file(name, hints, _KEYS).files)
    return _cut(name, hints, rate, offset, tuple((s.st_size, s.st_mtime_ns) for s in files))
