# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs one radio or two for a few seconds, as an experiment would, and measures them."""

from __future__ import annotations

import collections
import math
import os
import platform
import secrets
import statistics
import time
from typing import Any

import pmt
from gnuradio import gr

from .. import _bindings as rv
from .._usrp.device import Device, DeviceOptions
from .._usrp.radio import WiredDevice, join
from . import self_test_advice as advice
from .._runs.running import watch
from .station import SetUp, Station

_SECONDS = 4.0
_ANSWER_SECONDS = 30.0
_REPORT_SECONDS = 2.0
_PROBES_PER_TRIAL = 8
_LEAST_BEACONS = 100


def _db(power: float | None) -> float | None:
    return None if power is None else round(10 * math.log10(max(power, 1e-20)), 1)


class _Beacons(gr.basic_block):
    """Keeps the SNR of each beacon heard, by channel."""

    def __init__(self) -> None:
        super().__init__("beacons", None, None)
        self.snr_db: dict[int, list[float]] = collections.defaultdict(list)
        self.cfo_hz: float | None = None
        self._times: list[float] = []
        self.message_port_register_in(pmt.intern("beacon"))
        self.set_msg_handler(pmt.intern("beacon"), self.on_beacon)

    def on_beacon(self, message: Any) -> None:
        beacon = pmt.to_python(message)
        self.snr_db[beacon["channel"]].append(beacon["snr_db"])
        self.cfo_hz = round(beacon["cfo_hz"])
        self._times.append(beacon["time"])

    def share_heard(self, slot_seconds: float) -> float | None:
        """Of the slots, once the radios were together. They are apart in 5% at most."""
        later = self._times[len(self._times) // 2 :]
        if len(later) < _LEAST_BEACONS:
            return None
        return round((len(later) - 1) * slot_seconds / (later[-1] - later[0]), 3)

    def typical_snr_db(self, channel: int) -> float | None:
        heard = self.snr_db[channel]
        return round(statistics.median(heard), 1) + 0.0 if heard else None


class _Radio:
    def __init__(self, args: str, settings: rv.radio_settings, options: DeviceOptions) -> None:
        self.device, self.beacons, self.lock_problem = Device(args), _Beacons(), ""
        try:
            settings = self.device.set_up(settings, options)
        except TimeoutError as error:
            self.lock_problem = str(error)
        self.settings = settings
        self.frontend = self.device.frontend(settings, None, thorough=True)

    def measurements(self, node: rv.node_settings) -> dict[str, Any]:
        found = self.frontend.findings()
        latency, settling = found["latency_us"], found["settling_us"]
        return {
            **self.device.description,
            "clock_rate": self.settings.clock_rate or None,
            "locked": not self.lock_problem,
            "latency_us": None if latency is None else round(latency, 1) + 0.0,
            **{name: found[name] for name in ("latency_source", "tunes_obeyed", "faults")},
            "settling_us": None if settling is None else round(settling),
            "burst_reports": found["burst_reports"],
            "peak_dbfs": _db(found["peak"] ** 2 or None),
            "guard_samples": max(found["guard_needed"], node.guard_samples),
            "peer_heard": self.beacons.share_heard(node.slot_samples / node.sample_rate),
            "peer_cfo_hz": self.beacons.cfo_hz,
            "channels": [
                {
                    "frequency": self.settings.frequencies[channel],
                    "noise_dbfs": _db(levels["noise"]),
                    "leakage_dbfs": _db(levels["leakage"]),
                    "peer_snr_db": self.beacons.typical_snr_db(channel),
                }
                for channel, levels in enumerate(found["channels"])
            ],
            "seconds": round(found["seconds"], 2),
            "backlog_ms": round(1e3 * found["backlog_seconds"], 1),
            "wall_lag_ms": round(1e3 * found["wall_lag_seconds"], 1) + 0.0,
        }


def outline(problems: list[str]) -> dict[str, Any]:
    """The part of a result that needs no device."""
    from gnuradio import uhd

    return {
        "p": None,
        "ettr": None,
        "ok": not problems,
        "problems": problems,
        "notes": [],
        "link_tested": False,
        "radios": [],
        "versions": {
            "gr-rendezvous": rv.__version__,
            "gnuradio": gr.version(),
            "uhd": uhd.get_version_string(),
            "platform": platform.platform(),
        },
    }


class SelfTest:
    """Call run() in a thread, and stop() once is_over()."""

    def __init__(
        self,
        devices: list[str],
        radio: rv.radio_settings,
        node: rv.node_settings,
        options: DeviceOptions,
        with_peer: bool = False,
    ) -> None:
        self._radios = [_Radio(args, radio, options) for args in devices]
        self._node, self._settings, self._options = node, radio, options
        self._with_peer, self._is_stopped = with_peer, False
        self._told: advice.Peer | None = None  # by the other host
        self._began = time.monotonic()
        self._trouble = ""  # in hearing that
        self._logger = rv.ttr_logger(os.devnull)
        self._logger.set_log_level("off")
        self._flowgraph = gr.top_block("rendezvous_self_test")

        channels, slot_seconds = len(radio.frequencies), node.slot_samples / node.sample_rate
        to_meet = (6 * node.lead_slots + 200 * channels) * slot_seconds
        # With trials of one slot, the nodes spend their time visiting the channels together.
        # A network of its own keeps the test out of any experiment within range.
        self._own = node.replace(
            trials=0,
            max_slots=1,
            network_id=(node.network_id + 1 + secrets.randbelow(0x7FFF)) % 0x10000,
            wait_seconds=max(_SECONDS, to_meet) if len(devices) == 2 else 1e6,
        )
        if with_peer:
            trial_seconds = slot_seconds * (1 + rv._slots_between_trials(node.lead_slots))
            self._own = self._own.replace(
                trials=math.ceil(max(_SECONDS / trial_seconds, 4 * channels / _PROBES_PER_TRIAL)),
                network_id=node.network_id ^ 0x8000,
                wait_seconds=node.wait_seconds,
            )
        self._blocks = []
        for number, each in enumerate(self._radios, 1):
            own = self._own.replace(node_id=0 if with_peer else number)
            self._terms = rv._air_terms()
            block = rv._air_node(rv.policy.uniform(channels), own, self._terms, True)
            self._blocks.append(WiredDevice(each.device, each.frontend.block))
            join(self._flowgraph, block, self._blocks[-1], self._logger)
            self._flowgraph.msg_connect(block, "beacon", each.beacons, "beacon")

    def run(self) -> None:
        """A radio that has not locked may be anywhere, so then nothing is sent."""
        self._began = time.monotonic()
        if not any(radio.lock_problem for radio in self._radios):
            self._flowgraph.run()
        if self._with_peer and self.share_done() == 1.0:
            self._ask_peer()

    def stop(self) -> None:
        self._is_stopped = True
        self._flowgraph.stop()

    def _ask_peer(self) -> None:
        """Each host's TX gain depends on how well the other heard it."""
        own = advice.Peer.of(self._radios[0].measurements(self._node))
        station = Station([self._radios[0].device], lambda: self._is_stopped)
        node = self._own.replace(wait_seconds=_ANSWER_SECONDS)
        try:
            answer = station.roll_call(SetUp(self._settings, self._options), node, own.told(), True)
            self._told = answer and advice.Peer.heard(answer.numbers)
        except RuntimeError as error:
            self._trouble = f"the other host did not say how well it heard this one: {error}"

    def share_done(self) -> float:
        if self._with_peer:
            return float(self._logger.trials() / self._own.trials)
        findings = [radio.frontend.findings() for radio in self._radios]
        shares = [found["seconds"] / _SECONDS for found in findings]
        # A virtual device's seconds may be over before gr-uhd's thread for reports has woken.
        if not all(found["burst_reports"] for found in findings):
            shares.append((time.monotonic() - self._began) / _REPORT_SECONDS)
        # A host that is losing its samples might never get round the channels.
        if len(self._radios) == 2 and not any(found["faults"] for found in findings):
            probes = _PROBES_PER_TRIAL * self._logger.trials()
            shares.append(probes / (4 * len(self._settings.frequencies)))
        return float(min(*shares, 1.0))

    def is_over(self) -> bool:
        return bool(self._logger.error()) or (not self._with_peer and self.share_done() == 1.0)

    def complete(self) -> dict[str, Any]:
        watch(self.run, self.stop, self.is_over)
        return self.result()

    def result(self) -> dict[str, Any]:
        radios = [radio.measurements(self._node) for radio in self._radios]
        problems = [radio.lock_problem for radio in self._radios if radio.lock_problem]
        notes: list[str] = []
        ran = not problems and self.share_done() == 1.0
        if not problems and (not ran or (self._with_peer and not self._told)):
            stopped = "the test was stopped before its end"
            problems.append(self._trouble or self._logger.error() or stopped)
        has_peer = self._with_peer or len(radios) == 2
        for number, (radio, found) in enumerate(zip(self._radios, radios), 1):
            peer = advice.Peer.of(radios[2 - number]) if len(radios) == 2 else self._told
            is_unheard = self._terms.lost_peer and not self._logger.trials()
            review = advice.Review(found, peer, self._settings, self._node, ran, is_unheard)
            found.update(review.recommendations(radio.device))
            problems += [f"radio {number}: {text}" for text in review.problems()]
            notes += [f"radio {number}: {text}" for text in review.notes()]
        if self._told:
            problems += self._told.problems()
        if not has_peer:
            notes.append(
                "the radio link was not tested; to test it, add --with-peer on each of two hosts"
            )
        # The two must have the same.
        guard = max(found["guard_samples"] for found in radios)
        guard = max(guard, self._told.guard_samples if self._told else 0)
        for found in radios:
            found["guard_samples"] = guard
        return {
            **outline(problems),
            "notes": notes,
            "link_tested": has_peer,
            "hop": self._settings.hop,
            "sample_rate": self._settings.sample_rate,
            "guard_samples": self._node.guard_samples,
            "tested_lead_slots": self._node.lead_slots,
            "radios": radios,
        }
