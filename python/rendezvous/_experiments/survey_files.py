# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's channels, and their powers, from each kind of file."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field
from typing import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv
from .._files.cells import Cells
from .._files.power_sweep import PowerSweep, is_power_sweep
from .._files.rssi_table import RssiTable
from .._files.sigmf_container import is_sigmf
from .._files.step_clock import StepClock
from .._settings.options import Settings
from .experiment import node_settings
from .power_spool import PowerSpool
from .radio_plan import checked_frequencies
from .replay import open_recording, rate_ratio, room_about_centre

# More would be a table too long to read.
_MOST_DEFAULT_CHANNELS = 64


@dataclass
class Band:
    """What was measured."""

    source: str
    unit: str
    settings: Settings  # with the link's rate lowered, if the channels are closer than it
    spool: PowerSpool
    frequencies: list[float] | None
    step_seconds: float | None
    is_sweep: bool = False  # if so, a step that is not known is a long one
    names: list[str] = field(default_factory=list)
    centre: float | None = None  # of a receiver, where it may have a DC spike
    warnings: list[str] = field(default_factory=list)


def to_decibels(powers: NDArray[np.float32]) -> NDArray[np.float64]:
    """Digital silence is a reading like any other."""
    return 10 * np.log10(np.maximum(powers.astype(float), 1e-20))


def mini_slot_samples(settings: Settings) -> float:
    node = node_settings(settings, "half")
    return node.slot_samples / node.mini_slots


def _fit_rate(settings: Settings, frequencies: Sequence[float]) -> Settings:
    closest = float(min(np.diff(sorted(frequencies)), default=math.inf))
    if closest >= 0.999 * settings["sample_rate"]:
        return settings
    if "sample_rate" in settings or closest < 1:
        raise ValueError(
            f"freq: channels are {closest:g} Hz apart, and must be at least the --sample-rate"
        )
    return settings.replace(sample_rate=closest)


def _plan(
    settings: Settings, low: float, high: float, finest: float
) -> tuple[Settings, list[float]]:
    """Channels as `usrp` places them. What is not given is chosen to cover `low` to `high`."""
    span = high - low
    if len(settings["freq"] or []) > 1:
        frequencies = checked_frequencies(settings, settings["channels"])
        return _fit_rate(settings, frequencies), frequencies
    centre = (settings["freq"] or [(low + high) / 2])[0]
    span -= 2 * abs(centre - (low + high) / 2)
    spacing, count = settings["spacing"], settings["channels"]
    if spacing is not None and spacing <= 0:
        raise ValueError("spacing: must be above 0")
    if spacing is None and "freq" in settings:
        spacing = settings["sample_rate"]
    elif spacing is None and count:
        spacing = span / count
    elif spacing is None:
        spacing = max(settings["sample_rate"], finest)
        if span < 1.999 * spacing:
            spacing = finest or span / 4
        spacing *= math.ceil(int(span / spacing + 1e-3) / _MOST_DEFAULT_CHANNELS) or 1
    count = count or min(max(int(span / spacing + 1e-3), 2), 4096)
    frequencies = [round(float(centre + (k - (count - 1) / 2) * spacing), 3) for k in range(count)]
    return _fit_rate(settings, frequencies), frequencies


def _check_covered(
    path: str, frequencies: list[float], covers: Callable[[float], bool], span: tuple[float, float]
) -> None:
    for hz in frequencies:
        if not covers(hz):
            raise ValueError(
                f"freq: {path} does not cover the channel at {hz / 1e6:g} MHz; it spans "
                f"{span[0] / 1e6:g} to {span[1] / 1e6:g} MHz"
            )


def _spooled(blocks: Iterable[NDArray[np.float64]], channels: int) -> PowerSpool:
    spool = PowerSpool(channels)
    for block in blocks:
        spool.add(block)
    return spool


def _timed(band: Band, clock: StepClock) -> Band:
    band.step_seconds = clock.step_seconds()
    if clock.pauses():
        band.warnings.append(f"jumps in the timestamps are not counted as time: {clock.pauses():,}")
    return band


def _from_sweep(file: Cells, settings: Settings) -> Band:
    sweep = PowerSweep(file)
    span = sweep.bins[0] - sweep.bin_width / 2, sweep.bins[-1] + sweep.bin_width / 2
    settings, frequencies = _plan(settings, *span, sweep.bin_width)
    reach = max(settings["sample_rate"], sweep.bin_width) / 2

    def covers(hz: float) -> bool:
        return bool(span[0] <= hz <= span[1] and min(abs(sweep.bins - hz)) <= 1.01 * reach)

    if not {"freq", "channels", "spacing"} & settings.given().keys():
        frequencies = list(filter(covers, frequencies)) or frequencies  # it may have gaps
    _check_covered(file.path, frequencies, covers, span)
    spool = _spooled(sweep.blocks(frequencies, settings["sample_rate"]), len(frequencies))
    band = Band(f"{file.path}; a power sweep", "dB", settings, spool, frequencies, None, True)
    if sweep.cut_last_line:
        band.warnings.append(f"the last line of {file.path} is cut short, and is left out")
    if np.diff(sorted(frequencies)).min(initial=math.inf) < 0.999 * sweep.bin_width:
        band.warnings.append(
            f"channels share the file's bins, which are {sweep.bin_width:g} Hz wide"
        )
    return _timed(band, sweep.clock)


def _from_table(file: Cells, settings: Settings) -> Band:
    table = RssiTable(file)
    columns, frequencies = len(table.names), table.frequencies
    count = columns if columns > 1 else settings["channels"] or len(settings["freq"] or [0])
    if settings["channels"] not in (None, count):
        raise ValueError(f"channels: is {settings['channels']}, but the file has {columns}")
    if "freq" in settings:
        settings, frequencies = _plan(settings.replace(channels=count), 0, 0, 0)
    elif "spacing" in settings:
        raise ValueError("spacing: needs --freq, as a table's columns are its channels")
    elif count != columns:
        frequencies = None
    settings = _fit_rate(settings, frequencies or [])
    spool = _spooled(table.blocks(), columns)
    settings = settings.replace(channels=count)
    source = f"{file.path}; a table of RSSI"
    band = Band(source, "dB", settings, spool, frequencies, None, names=table.names)
    if table.may_have_dates():
        band.warnings.append(
            "the times are read as seconds; if they are a spreadsheet's dates, --time-step must "
            "give the step"
        )
    return _timed(band, table.clock)


def _from_recording(name: str, settings: Settings) -> Band:
    recording = open_recording(name)
    rate, tunings = recording.sample_rate, {capture.frequency for capture in recording.captures}
    if None in tunings and len(tunings) > 1:
        raise ValueError(f"{recording.path}: only some of its captures have a core:frequency")
    assumed = (min(settings["freq"]) + max(settings["freq"])) / 2 if "freq" in settings else 0.0
    centres = [assumed if hz is None else hz for hz in tunings]
    span = min(centres) - rate / 2, max(centres) + rate / 2
    link = settings["sample_rate"]
    # A receiver's filter takes the edges, and an even number keeps channels off its DC spike.
    fitting = int(0.85 * (span[1] - span[0]) / link + 0.3) // 2 * 2
    wanted = settings["channels"] or min(fitting, _MOST_DEFAULT_CHANNELS)
    if "spacing" not in settings and "freq" not in settings and 2 <= wanted <= rate / link + 0.3:
        spread = 1 if "channels" in settings else fitting // wanted
        settings = settings.replace(channels=wanted, spacing=spread * link)
    settings, frequencies = _plan(settings, span[0] + 0.1 * rate, span[1] - 0.1 * rate, 0)
    ratio = rate_ratio(recording, settings["sample_rate"], 1)
    room = room_about_centre(recording, settings["sample_rate"])
    _check_covered(
        recording.path, frequencies, lambda hz: any(abs(hz - c) <= room for c in centres), span
    )
    spool, step = PowerSpool(len(frequencies)), mini_slot_samples(settings)
    for tuned, chunks in itertools.groupby(recording.chunks(), lambda chunk: chunk[0]):
        centre = assumed if tuned is None else tuned
        meter = rv._power_meter([(hz - centre) / rate for hz in frequencies], ratio, step)
        for _, samples in chunks:
            spool.add(to_decibels(meter.push(samples[:, 0])))
    source = f"{recording.path}; SigMF at {rate / 1e6:g} MS/s"
    band = Band(source, "dBFS", settings, spool, frequencies, step / settings["sample_rate"])
    band.centre = centres[0] if len(centres) == 1 else None
    if recording.channels > 1:
        band.warnings.append(f"only the first of its {recording.channels} channels is surveyed")
    if None in tunings:
        band.warnings.append(
            f"{recording.path} has no core:frequency; "
            + (f"its centre is taken to be {assumed / 1e6:g} MHz" if assumed else "give --freq")
        )
    return band


def read_band(path: str, settings: Settings) -> Band:
    if is_sigmf(path):
        band = _from_recording(path, settings)
    else:
        file = Cells(path)
        band = _from_sweep(file, settings) if is_power_sweep(file) else _from_table(file, settings)
    if (rate := band.settings["sample_rate"]) != settings["sample_rate"]:
        band.warnings.append(
            f"the link's sample rate is lowered to the channels' spacing, {rate:g}"
        )
    return band
