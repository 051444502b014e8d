# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's powers from a receiver, which watches groups of channels in turns."""

from __future__ import annotations

import abc
import math
import time
from typing import Any, Callable, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from .. import _bindings as rv
from .._radios.plan import channel_frequencies, tunable
from .._runs.running import watch
from .._settings.settings import Settings
from .band import Band, image_warnings, mini_slot_samples, to_decibels, within_resolution

# Left out at the start, while the receiver settles.
_SETTLING_SECONDS = 0.05
_CLIPPING = 0.99
_PIECE_READINGS = 2**18


class Tuning(NamedTuple):
    source: Any  # a block
    centre: float
    rate: float
    stall_seconds: float


class _Meter(gr.sync_block):
    """Spools a number of steps of each channel's power."""

    def __init__(self, meter: rv._power_meter, channels: int, first: int, steps: int) -> None:
        super().__init__("survey_meter", [np.complex64], None)
        self._meter, self._first, self._steps = meter, first, steps
        self.spool = rv._power_spool(channels)
        self.overflows, self.clipped, self.samples = 0, 0, 0
        self.began = self.latest = time.monotonic()  # of the samples that count
        self.failure: OSError | None = None

    def work(self, input_items: Any, _output_items: Any) -> int:
        samples, place = input_items[0], self.nitems_read(0)
        self.samples, self.latest = place + len(samples), time.monotonic()
        if place < self._first:
            self.began = self.latest
            return min(len(samples), self._first - place)
        levels = to_decibels(self._meter.push(samples))
        # gr-uhd and gr-soapy both tag the rate again after an overflow.
        if gaps := len(self.get_tags_in_window(0, 0, len(samples), pmt.intern("rx_rate"))):
            self.overflows += gaps
            levels[:] = np.nan
        self.clipped += np.count_nonzero(abs(samples[::7].real) > _CLIPPING)
        try:
            self.spool.add(levels[: self._steps - self.spool.steps])
        except OSError as error:
            self.failure = error
        return len(samples) if self.spool.steps < self._steps and not self.failure else -1


class Listener(abc.ABC):
    """Checked, with no device opened yet."""

    def __init__(self, settings: Settings, seconds: float) -> None:
        self.settings = settings
        self.frequencies = channel_frequencies(
            settings.band, settings.node.sample_rate, settings.model.channels
        )
        tunable(self.frequencies, settings.band, settings.node.sample_rate)
        self.meters: list[_Meter] = []
        self._step = mini_slot_samples(settings)
        self._steps = math.ceil(seconds * settings.node.sample_rate / self._step)
        self._turns: list[list[float]] = [[]]
        self.sample_step = 0.0  # between two values of a sample; 0 if it does not matter
        self._ratio = 1.0  # of the receiver's rate to the link's

    @abc.abstractmethod
    def open(self) -> list[list[float]]:
        """Opens the device, and returns the channels that it will watch together."""

    @abc.abstractmethod
    def tune(self, channels: list[float]) -> Tuning:
        """Gets the device ready for a flowgraph to start."""

    @abc.abstractmethod
    def describe(self) -> tuple[str, float]:
        """The device's name, and its gain."""

    @abc.abstractmethod
    def warnings(self) -> list[str]:
        """About the device, such as that samples were lost."""

    def _overflow_warnings(self, remedy: str) -> list[str]:
        if not (overflows := sum(meter.overflows for meter in self.meters)):
            return []
        times = "once" if overflows == 1 else f"{overflows:,} times"
        return [f"samples were lost {times}, which shortens the correlation times; {remedy}"]

    def progress(self) -> float:
        return sum(meter.spool.steps for meter in self.meters) / self._steps / len(self._turns)

    def _listen(self, channels: list[float], should_stop: Callable[[], object]) -> float:
        """Returns the centre frequency."""
        source, centre, rate, stall_seconds = self.tune(channels)
        offsets = [(hz - centre) / rate for hz in channels]
        self._ratio = rate / self.settings.node.sample_rate
        powers = rv._power_meter(offsets, self._ratio, self._step)
        meter = _Meter(powers, len(channels), round(_SETTLING_SECONDS * rate), self._steps)
        self.meters.append(meter)
        flowgraph = gr.top_block("rendezvous_survey")
        flowgraph.connect(source, meter)

        def has_stalled() -> bool:
            return time.monotonic() - meter.latest > stall_seconds

        def stop() -> None:
            """An RTL-SDR hangs if it is stopped before it has begun, and watch() asks again."""
            if meter.samples or has_stalled():
                flowgraph.stop()

        def is_over() -> object:
            if has_stalled():
                raise RuntimeError(f"the device has delivered no samples for {stall_seconds:g} s")
            return should_stop()

        watch(flowgraph.run, stop, is_over)
        flowgraph.disconnect_all()
        if meter.failure:
            raise meter.failure
        return centre

    def measure(self, should_stop: Callable[[], object]) -> Band:
        """If it is stopped in its only turn, the survey is of what was heard until then."""
        self._turns = turns = self.open()
        centres = []
        for channels in turns:
            centres.append(self._listen(channels, should_stop))
            if should_stop() and len(turns) > 1:
                raise RuntimeError("the survey was stopped before all channels had had their turn")
        watched = [hz for channels in turns for hz in channels]
        order = [watched.index(hz) for hz in self.frequencies]
        spool, piece = rv._power_spool(len(order)), 1 + _PIECE_READINGS // len(order)
        for first in range(0, self.meters[0].spool.steps, piece):
            parts = [meter.spool.read(first, first + piece) for meter in self.meters]
            spool.add(np.hstack(parts)[:, order])
        name, gain = self.describe()
        step = self._step / self.settings.node.sample_rate
        band = Band(
            name, f"RX gain {gain:g} dB", "dBFS", self.settings, spool, self.frequencies, step
        )
        within_resolution(band, self.sample_step, self._ratio)
        if len(turns) > 1:
            band.warnings.append(
                f"the channels were watched in {len(turns)} turns, not all at once, so the "
                "correlation between channels is not known"
            )
        band.warnings += self.warnings()
        for centre, channels in zip(centres, turns):
            band.warnings += image_warnings(
                band, centre, list(map(self.frequencies.index, channels))
            )
        if any(meter.clipped > 1e-5 * meter.samples for meter in self.meters):
            band.warnings.append(
                "the receiver clips, which can make free channels look busy; lower --rx-gain"
            )
        return band
