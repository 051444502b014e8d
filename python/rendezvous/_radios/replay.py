# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists the beacons in a recording."""

from __future__ import annotations

import glob
import math
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv
from .._errors import setting_error
from .._files.iq_file import read_iq_file
from .._files.iq_recording import IqRecording
from .._runs.recordings import iq_hints, rate_ratio, room_about_centre
from .._settings.settings import Settings
from .._text.formats import warn
from .plan import channel_frequencies

# Past this, searching the whole band takes too long.
_WIDEST_RATIO = 64
# Two beacons of one node are never so close; these are one, heard twice.
_SAME_BEACON_SAMPLES = 128


class _Search:
    """Of one stream of the recording, at `offset` from its centre or else at `frequency`."""

    def __init__(
        self,
        recording: IqRecording,
        stream: int,
        rate: float,
        receiver: str,
        offset: float = 0.0,
        frequency: float | None = None,
    ) -> None:
        self._recording, self._stream, self._rate = recording, stream, rate
        self._offset, self._frequency = offset, frequency
        self._cutter = rv._channel_cutter(rate_ratio(recording, rate, 1))
        self._lister = rv._beacon_lister(receiver)
        self._found: list[dict[str, Any]] = []

    def push(self, centre: float | None, samples: NDArray[np.complex64]) -> None:
        offset = self._offset if self._frequency is None else self._frequency - (centre or 0)
        stream = samples[:, self._stream]
        if abs(offset) > room_about_centre(self._recording, self._rate):
            stream = np.zeros_like(stream)
        self._found += self._lister.push(
            self._cutter.push(stream, offset / self._recording.sample_rate)
        )

    def finish(self) -> list[dict[str, Any]]:
        return [
            {
                "time": beacon["start"] / self._rate,
                "cfo_hz": beacon["frequency"] * self._rate,
                **{key: beacon[key] for key in ("node_id", "network_id", "channel", "snr_db")},
            }
            for beacon in self._found
            + self._lister.push(self._cutter.flush())
            + self._lister.flush()
        ]


def _places(
    recording: IqRecording, settings: Settings, rate: float
) -> tuple[list[dict[str, float]], str]:
    """Where to search, as keywords of _Search, and in words."""
    ratio, room = rate_ratio(recording, rate, 1), room_about_centre(recording, rate)
    if ratio == 1:
        return [{}], f"at {rate / 1e6:g} MS/s"
    if "freq" in settings.band:
        centres = {capture.frequency for capture in recording.captures}
        if None in centres:
            raise setting_error("freq", f"needs the frequency of {recording.path}; give --iq-freq")
        planned = channel_frequencies(settings.band, rate, settings.model.channels)
        inside = [hz for hz in planned if any(abs(hz - (c or 0)) <= room for c in centres)]
        if not inside:
            raise setting_error("freq", f"none of the channels is within {recording.path}")
        return [{"frequency": hz} for hz in inside], f"{len(inside)} of {len(planned)} channels"
    # The default channels are a whole or a half sample rate from the centre.
    reach = int(2 * room / rate) if ratio <= _WIDEST_RATIO else 0
    where = f"every {rate / 2e6:g} MHz from the centre" if reach else "at the centre"
    return (
        [{"offset": k * rate / 2} for k in range(-reach, reach + 1)],
        f"for a {rate / 1e6:g} MS/s link {where} (--freq names other channels)",
    )


def _distinct(beacons: list[dict[str, Any]], rate: float) -> list[dict[str, Any]]:
    """Keeps the best reception of each."""
    kept: list[dict[str, Any]] = []
    latest: dict[tuple[int, int], dict[str, Any]] = {}
    for beacon in sorted(beacons, key=lambda beacon: beacon["time"]):
        sender = beacon["network_id"], beacon["node_id"]
        twin = latest.get(sender)
        if not twin or (beacon["time"] - twin["time"]) * rate > _SAME_BEACON_SAMPLES:
            latest[sender] = beacon
            kept.append(beacon)
        elif beacon["snr_db"] > twin["snr_db"]:
            twin.update(beacon)
    return kept


def replay(name: str, settings: Settings) -> tuple[list[dict[str, Any]], str]:
    """The beacons, and where they were looked for."""
    if not glob.glob(glob.escape(name) + ".*") and os.path.exists(f"{name}-1.sigmf-meta"):
        raise ValueError(f"--replay: two radios were recorded; give {name}-1 or {name}-2")
    recording = read_iq_file(name, iq_hints(settings.samples))
    warn(*recording.problems)
    if recording.gaps:
        warn(f"times leave out the {recording.gaps:,} gaps between the captures")
    own_rate, rate = recording.sample_rate, settings.node.sample_rate
    # Unless it is given, the link's rate may be the default one or the recording's.
    guessing = "sample_rate" not in settings.node
    if guessing and (own_rate < rate or recording.recorder.startswith("gr-rendezvous")):
        rate = own_rate
    places, words = _places(recording, settings, rate)
    plans = [(rate, place) for place in places]
    if guessing and not math.isclose(own_rate, rate):
        plans.append((own_rate, {}))
    searches = [
        _Search(recording, stream, link_rate, settings.node.receiver, **place)
        for stream in range(recording.channels)
        for link_rate, place in plans
    ]
    for centre, samples in recording.chunks():
        for search in searches:
            search.push(centre, samples)
    warn(*recording.doubts())
    found = [beacon for search in searches for beacon in search.finish()]
    if not found and not recording.recorder.startswith("gr-rendezvous"):
        rate_ratio(recording, settings.node.sample_rate, 1)
    if recording.channels > 1:
        words += f", in each of the recording's {recording.channels} channels"
    return _distinct(found, rate), words
