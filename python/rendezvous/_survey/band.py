# SPDX-License-Identifier: GPL-3.0-or-later
"""What a survey measured, and where it puts the channels."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field
from typing import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv
from .._errors import setting_error
from .._runs.library_settings import node_settings
from .._radios.plan import channel_frequencies
from .._settings.naming import counted
from .._settings.settings import Settings

# More would be a table too long to read.
MOST_DEFAULT_CHANNELS = 64
_MOST_MIRRORED = 256
# The least by which an image is weaker than its signal.
_IMAGE_DB = 25.0


@dataclass
class Band:
    """What was measured."""

    name: str  # of the file or the device
    kind: str
    unit: str
    settings: Settings  # with the link's rate lowered, if the channels are closer than it
    spool: rv._power_spool
    frequencies: list[float] | None
    step_seconds: float | None
    is_sweep: bool = False  # if so, a step that is not known is a long one
    names: list[str] = field(default_factory=list)
    centre: float | None = None  # of a receiver, where it may have a DC spike
    warnings: list[str] = field(default_factory=list)
    form: str = ""  # of a file, as it was read

    def reading(self) -> str | None:
        """How the file was read, in one line."""
        if not self.form:
            return None
        count, steps = self.spool.channels, self.spool.steps
        names = [f"{hz / 1e6:.9g} MHz" for hz in self.frequencies or []][:count]
        names = names or [name[:20] or f"number {k}" for k, name in enumerate(self.names)]
        span = f"from {names[0]} to {names[-1]}" if count > 1 else names[0]
        return f"{self.form}: {counted(steps, 'step')} of {counted(count, 'channel')}, {span}"


def to_decibels(powers: NDArray[np.float32]) -> NDArray[np.float64]:
    return 10 * np.log10(np.maximum(powers.astype(float), 10 ** (rv._silence_db / 10)))


def within_resolution(band: Band, step: float, ratio: float) -> None:
    """Where the noise is under one step of integer samples, silence is a reading of it.

    `ratio` is the samples' rate over the link's.
    """
    if not step:
        return
    # Rounding adds this much to a beacon's band while any signal is on. The noise that it hides
    # at other times may then add as much again.
    rounding = 10 * math.log10(step**2 / 6 * rv._beacon_bandwidth / ratio)
    least = rounding + 3
    edges = -math.inf, min(rv._silence_db + 1, rounding), rounding, least + 2, math.inf
    spool, piece = band.spool, 1 + 2**18 // band.spool.channels
    pieces, counts = range(0, spool.steps, piece), np.zeros(4)
    for first in pieces:
        levels = spool.read(first, first + piece)
        counts += np.histogram(levels[np.isfinite(levels)], edges)[0]
    silent, under, faint, strong = counts
    if (silent or under > 0.01 * counts.sum()) and 9 * (under + faint) > strong:
        band.spool = rv._power_spool(spool.channels)
        for first in pieces:
            band.spool.add(np.maximum(spool.read(first, first + piece), least))
        band.warnings.append(
            "the noise is under one step of the samples' quantisation, so rounding sets the noise "
            f"floor at {least:.0f} dBFS and weaker signals are not seen; more gain would show them"
        )


def image_warnings(band: Band, centre: float, channels: Sequence[int]) -> list[str]:
    """A receiver shows a faint image of each signal, as far on the other side of its centre."""
    assert band.frequencies
    levels = band.spool.read(0, 1 + 2**18 // band.spool.channels)
    offsets = {k: band.frequencies[k] - centre for k in channels[:_MOST_MIRRORED]}
    near, found = band.settings.node.sample_rate / 3, []
    for k, other in itertools.permutations(offsets, 2):
        if abs(offsets[k] + offsets[other]) < near:
            own, strong = levels[:, k], levels[:, other]
            is_up = own > np.fmin.reduce(own, initial=math.inf) + 5
            follows = is_up & (strong > own + _IMAGE_DB)
            if follows.sum() > max(4, 0.05 * len(own)):
                if np.mean(is_up[strong >= np.median(strong[follows])]) > 0.97:
                    found.append(
                        f"channel {k} may look busy because of channel {other}'s image, mirrored "
                        "about the centre frequency"
                    )
    return found


def mini_slot_samples(settings: Settings) -> float:
    node = node_settings("half", settings.node)
    return node.slot_samples / node.mini_slots


def fit_rate(settings: Settings, frequencies: Sequence[float]) -> Settings:
    closest = float(min(np.diff(sorted(frequencies)), default=math.inf))
    if closest >= 0.999 * settings.node.sample_rate:
        return settings
    if "sample_rate" in settings.node or closest < 1:
        raise setting_error(
            "freq",
            f"channels are {closest:g} Hz apart, and must be at least the --sample-rate apart"
        )
    return settings.replace(sample_rate=closest)


def plan_channels(
    settings: Settings, low: float, high: float, finest: float
) -> tuple[Settings, list[float]]:
    """Channels as `usrp` places them. What is not given is chosen to cover `low` to `high`."""
    span = high - low
    if len(settings.band.freq or []) > 1:
        frequencies = channel_frequencies(
            settings.band, settings.node.sample_rate, settings.model.channels
        )
        return fit_rate(settings, frequencies), frequencies
    centre = (settings.band.freq or [(low + high) / 2])[0]
    span -= 2 * abs(centre - (low + high) / 2)
    spacing, count = settings.band.spacing, settings.model.channels
    if spacing is not None and spacing <= 0:
        raise setting_error("spacing", "must be above 0")
    if spacing is None and "freq" in settings.band:
        spacing = settings.node.sample_rate
    elif spacing is None and count:
        spacing = span / count
    elif spacing is None:
        spacing = max(settings.node.sample_rate, finest)
        if span < 1.999 * spacing:
            spacing = finest or span / 4
        spacing *= math.ceil(int(span / spacing + 1e-3) / MOST_DEFAULT_CHANNELS) or 1
    count = count or min(max(int(span / spacing + 1e-3), 2), 4096)
    frequencies = [round(float(centre + (k - (count - 1) / 2) * spacing), 3) for k in range(count)]
    return fit_rate(settings, frequencies), frequencies


def check_covered(
    path: str, frequencies: list[float], covers: Callable[[float], bool], span: tuple[float, float]
) -> None:
    for hz in frequencies:
        if not covers(hz):
            raise setting_error(
                "freq",
                f"{path} does not cover the channel at {hz / 1e6:g} MHz; it spans "
                f"{span[0] / 1e6:g} to {span[1] / 1e6:g} MHz"
            )
