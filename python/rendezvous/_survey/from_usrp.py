# SPDX-License-Identifier: GPL-3.0-or-later
"""Listens with a USRP."""

from __future__ import annotations

from .._radios.plan import radio_settings
from .._radios.run import device_options
from .._settings.settings import Settings
from .._usrp.device import Device, DeviceOptions
from .._usrp.virtual import is_virtual
from .listening import Listener, Tuning

# Where the host is not to take the whole band, it takes this many sample rates at a time.
_TURN_WIDTH = 7


class UsrpListener(Listener):
    def __init__(self, args: str, settings: Settings, seconds: float) -> None:
        super().__init__(settings, seconds)
        self._args = args
        self._plan = radio_settings(settings, settings.model.channels)
        self._options = DeviceOptions(**device_options(settings.device))

    def open(self) -> list[list[float]]:
        self._device = Device(self._args, receive_only=True)
        if self._plan.hop == "baseband":
            return [self.frequencies]
        turns: list[list[float]] = []
        for hz in sorted(self.frequencies):
            if not turns or hz - turns[-1][0] > _TURN_WIDTH * self._plan.sample_rate:
                turns.append([])
            turns[-1].append(hz)
        return turns

    def tune(self, channels: list[float]) -> Tuning:
        # A lone channel gets a neighbour, which puts the LO beside it.
        tuned = channels + ([channels[0] + self._plan.sample_rate] if len(channels) == 1 else [])
        plan = self._plan
        if plan.hop != "baseband":
            plan = plan.replace(frequencies=tuned, hop="baseband", decimation=0)
        plan = self._device.set_up(plan, self._options)
        self._device.start()
        source = self._device.source
        return Tuning(source, plan.device_frequency, plan.device_rate, plan.stall_seconds)

    def describe(self) -> tuple[str, float]:
        found = self._device.description
        return ("virtual " if is_virtual(self._args) else "") + found["motherboard"], found["rx"][
            "gain_db"
        ]

    def warnings(self) -> list[str]:
        return self._overflow_warnings("use fewer channels, or --hop dsp")
