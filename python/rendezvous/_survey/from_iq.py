# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's channels, and their powers, from a recording of samples."""

from __future__ import annotations

import itertools

from .. import _bindings as rv
from .._runs.recordings import iq_hints, rate_ratio, room_about_centre
from .._files.iq_file import read_iq_file
from .._settings.settings import Settings
from .band import (
    MOST_DEFAULT_CHANNELS,
    Band,
    check_covered,
    image_warnings,
    mini_slot_samples,
    plan_channels,
    to_decibels,
    within_resolution,
)


def band_in_recording(name: str, settings: Settings) -> Band:
    recording = read_iq_file(name, iq_hints(settings.samples))
    rate, tunings = recording.sample_rate, {capture.frequency for capture in recording.captures}
    if None in tunings and len(tunings) > 1:
        raise ValueError(f"{recording.path}: only some of its captures have a core:frequency")
    assumed = (min(settings.band.freq or [0]) + max(settings.band.freq or [0])) / 2
    centres = [assumed if hz is None else hz for hz in tunings]
    span = min(centres) - rate / 2, max(centres) + rate / 2
    link = settings.node.sample_rate
    # A receiver's filter takes the edges, and an even number keeps channels off its DC spike.
    fitting = int(0.85 * (span[1] - span[0]) / link + 0.3) // 2 * 2
    wanted = settings.model.channels or min(fitting, MOST_DEFAULT_CHANNELS)
    if (
        "spacing" not in settings.band
        and "freq" not in settings.band
        and 2 <= wanted <= rate / link + 0.3
    ):
        spread = 1 if "channels" in settings.model else fitting // wanted
        settings = settings.replace(channels=wanted, spacing=spread * link)
    settings, frequencies = plan_channels(settings, span[0] + 0.1 * rate, span[1] - 0.1 * rate, 0)
    ratio = rate_ratio(recording, settings.node.sample_rate, 1)
    room = room_about_centre(recording, settings.node.sample_rate)
    check_covered(
        recording.path, frequencies, lambda hz: any(abs(hz - c) <= room for c in centres), span
    )
    spool, step = rv._power_spool(len(frequencies)), mini_slot_samples(settings)
    for tuned, chunks in itertools.groupby(recording.chunks(), lambda chunk: chunk[0]):
        centre = assumed if tuned is None else tuned
        meter = rv._power_meter([(hz - centre) / rate for hz in frequencies], ratio, step)
        for _, samples in chunks:
            spool.add(to_decibels(meter.push(samples[:, 0])))
    if not spool.steps:
        raise ValueError(
            f"{recording.path}: lasts {1e3 * recording.samples / rate:.3g} ms, and one reading "
            f"takes {1e3 * step / settings.node.sample_rate:.3g} ms; use a longer recording"
        )
    kind = f"{recording.kind} at {rate / 1e6:g} MS/s"
    step /= settings.node.sample_rate
    band = Band(recording.path, kind, "dBFS", settings, spool, frequencies, step)
    band.centre = centres[0] if len(centres) == 1 else None
    if band.centre and None not in tunings:
        band.kind += f", centred on {band.centre / 1e6:.9g} MHz"
    band.warnings = recording.problems + recording.doubts()
    band.form = f"{recording.samples:,} samples, {recording.kind}"
    within_resolution(band, recording.step, ratio)
    if band.centre is not None:
        band.warnings += image_warnings(band, band.centre, range(len(frequencies)))
    if 0 < (band.centre or 0) < 1e4:
        band.warnings.append(f"the centre is taken to be {band.centre:g} Hz, not MHz")
    if recording.gaps:
        band.warnings.append(
            f"gaps between the captures ({recording.gaps:,}) are not counted as time; if a signal "
            "triggered the captures, the band is freer than it looks"
        )
    if recording.channels > 1:
        band.warnings.append(f"only the first of its {recording.channels} channels is surveyed")
    if None in tunings:
        band.warnings.append(
            f"{recording.path} does not give its frequency; "
            + (f"its centre is taken to be {assumed / 1e6:g} MHz" if assumed else "give --iq-freq")
        )
    return band
