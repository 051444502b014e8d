# SPDX-License-Identifier: GPL-3.0-or-later
"""Judges what a self-test measured, and recommends gains and a lead."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Iterator, NamedTuple

from .. import _bindings as rv
from .._usrp.device import Device
from .._usrp.limits import fault_advice, queues_few_hops

_CLIPPING_DBFS = -0.2
_HIGHEST_PEAK_DBFS = -3.0
# A clipped peak does not show how far over it was.
_CLIPPING_STEP_DB = 15.0
# Below this, a 12-bit converter's own noise counts.
_LOWEST_NOISE_DBFS = -70.0
_OCCUPIED_DB = 20.0
# A beacon decodes from -2 dB. The rest is for fading.
_LEAST_SNR_DB = 5.0
_GOOD_SNR_DB = 20.0
# Where the other radio hears nothing of this one.
_BLIND_STEP_DB = 10.0
# An LO that is late for the first of four mini-slots costs about a fifth.
_LEAST_HEARD = 0.88


class Peer(NamedTuple):
    """What the other radio found, as far as this one needs it."""

    has_faults: bool
    weakest_snr_db: float | None
    deaf_channels: int
    guard_samples: int

    @staticmethod
    def of(found: dict[str, Any]) -> Peer:
        heard = [c["peer_snr_db"] for c in found["channels"] if c["peer_snr_db"] is not None]
        deaf = len(found["channels"]) - len(heard)
        return Peer(bool(found["faults"]), min(heard, default=None), deaf, found["guard_samples"])

    def told(self) -> list[int]:
        """For a roll call. The SNR is in tenths of a dB above -100."""
        snr = 0 if self.weakest_snr_db is None else max(round(10 * self.weakest_snr_db) + 1000, 1)
        return [self.has_faults, snr, self.deaf_channels, self.guard_samples]

    @staticmethod
    def heard(numbers: list[int]) -> Peer:
        has_faults, snr, deaf, guard = numbers
        return Peer(bool(has_faults), (snr - 1000) / 10 if snr else None, deaf, guard)

    def problems(self) -> list[str]:
        """Those of the other host that make the link fail for both."""
        if self.has_faults:
            return [
                "the other host had faults, so the radio link could not be judged; see that host's "
                "result"
            ]
        if self.deaf_channels:
            return [f"the other host did not hear this one on {self.deaf_channels} of the channels"]
        if (snr := self.weakest_snr_db) is not None and snr < _LEAST_SNR_DB:
            return [f"the other host hears this one at only {snr:g} dB; use the gains recommended"]
        return []


def _named(channels: list[int]) -> str:
    listed = ", ".join(str(channel) for channel in channels[:8])
    return (
        f"channel{'s' if len(channels) > 1 else ''} {listed}{', ...' if len(channels) > 8 else ''}"
    )


@dataclass(frozen=True)
class Review:
    found: dict[str, Any]
    peer: Peer | None
    radio: rv.radio_settings
    node: rv.node_settings
    ran: bool  # to its end; otherwise what is missing says nothing
    is_unheard: bool  # it waited in vain for the other radio

    def _clips(self) -> bool:
        return self.found["peak_dbfs"] is not None and self.found["peak_dbfs"] > _CLIPPING_DBFS

    def _keeps_real_time(self) -> bool:
        """A clock that waits for the host may run ahead of it, or lag it with no fault."""
        lead_ms = self.node.lead_slots * self._slot_ms()
        return bool(self.found["faults"]) or (
            self.found["wall_lag_ms"] > -lead_ms and self.found["backlog_ms"] < 1.5 * lead_ms
        )

    def _heard_all_it_could(self) -> bool:
        """Otherwise the beacons that are missing say nothing of the path."""
        return bool(self.ran and self.peer and not (self.found["faults"] or self.peer.has_faults))

    def _noises(self) -> dict[int, float]:
        levels = enumerate(channel["noise_dbfs"] for channel in self.found["channels"])
        return {channel: noise for channel, noise in levels if noise is not None}

    def _slot_ms(self) -> float:
        return 1e3 * self.node.slot_samples / self.node.sample_rate

    def _was_late(self) -> bool:
        return bool(self.found["faults"].keys() - {"overflow"})

    def problems(self) -> Iterator[str]:
        found, channels = self.found, self.found["channels"]
        if found["tunes_obeyed"] is False:
            yield "the device is not following its tunes; hop in baseband instead"
        if self._clips():
            yield "the receiver clips; use the gains recommended, and test again"
        for fault, count in found["faults"].items():
            advice = fault_advice(fault, self.radio.hop, [found])
            yield f"{fault} ({count:,}): {advice}"
        quietest = min(self._noises().values(), default=0.0)
        if busy := [k for k, noise in self._noises().items() if noise > quietest + _OCCUPIED_DB]:
            yield f"the noise is over {_OCCUPIED_DB:g} dB higher on {_named(busy)} than elsewhere"
        if not self.ran:
            return
        if not found["burst_reports"]:
            yield (
                "the device gives no burst reports, so a lost beacon would not mark its trial as "
                "faulty"
            )
        if self._heard_all_it_could():
            if deaf := [k for k, c in enumerate(channels) if c["peer_snr_db"] is None]:
                yield f"the other radio was not heard on {_named(deaf)}; raise its TX gain"
            if (snr := Peer.of(found).weakest_snr_db) is not None and snr < _LEAST_SNR_DB:
                yield (
                    f"the other radio arrives at an SNR of {snr:g} dB; raise the other radio's TX "
                    "gain, as its own result recommends"
                )
            elif not deaf and (found["peer_heard"] or 1.0) < _LEAST_HEARD:
                cause = "look for interference"
                if self.radio.hop == "lo":
                    cause = f"raise --guard-samples to give the LOs time to settle, or {cause}"
                heard = found["peer_heard"]
                yield f"the other radio was heard in only {heard:.0%} of slots; {cause}"

    def notes(self) -> Iterator[str]:
        found = self.found
        if not self.ran:
            return
        if found["latency_us"] is None:
            yield "it does not hear itself, so its delay can be found only with a second radio"
        if self.radio.hop != "baseband" and found["tunes_obeyed"] is None and not self.peer:
            yield "it does not hear itself well enough to check that it follows its tunes"
        if abs(found["peer_cfo_hz"] or 0) > 0.02 * self.radio.sample_rate:
            yield (
                "the carrier offset is near the detector's limit; share a reference clock between "
                "the radios"
            )
        if not self._keeps_real_time():
            yield (
                "its clock did not keep real time, so the host was not tested; "
                "a virtual USRP needs realtime=1 for that"
            )

    def recommendations(self, device: Device) -> dict[str, Any]:
        found = self.found
        rx_gain, tx_gain = self._gains(device) if found["channels"] else (None, None)
        return {
            "clipping": self._clips(),
            "keeps_up": not found["faults"] if self.ran else None,
            "rx_gain": rx_gain,
            "tx_gain": tx_gain,
            "lead_slots": self._lead_slots(),
            "guard_samples": self._guard_samples(),
        }

    def _gains(self, device: Device) -> tuple[float, float]:
        """The peak is usually the radio's own leakage, which rises with both gains."""
        found = self.found
        rx, tx = found["rx"]["gain_db"], found["tx"]["gain_db"]
        (rx_low, rx_high), (tx_low, tx_high) = device.gain_range("rx"), device.gain_range("tx")
        headroom = _HIGHEST_PEAK_DBFS - (found["peak_dbfs"] or -100.0)
        if self._clips():
            headroom = -_CLIPPING_STEP_DB
        louder = 0.0
        if self.peer and self._heard_all_it_could() and not self._clips():
            snr = self.peer.weakest_snr_db
            louder = _BLIND_STEP_DB if snr is None else max(0.0, _GOOD_SNR_DB - snr)
        elif self.is_unheard and not found["faults"] and not self._clips():
            louder = _BLIND_STEP_DB
        louder = min(louder, tx_high - tx, headroom + rx - rx_low)
        new_tx = max(tx + louder, tx_low)
        quiet = max(0.0, _LOWEST_NOISE_DBFS - min(self._noises().values(), default=0.0))
        new_rx = min(max(rx + min(quiet, headroom - (new_tx - tx)), rx_low), rx_high)
        return round(new_rx, 3), round(new_tx, 3)

    def _lead_slots(self) -> int:
        """Twice the worst backlog, as a longer run will meet worse."""
        leads = [rv._radio_lead_slots(self.node)]
        backlog = math.ceil(2 * self.found["backlog_ms"] / self._slot_ms()) + 2
        if self._was_late() and not queues_few_hops(self.radio.hop, self.found):
            leads.append(min(max(backlog, 2 * self.node.lead_slots), 8 * self.node.lead_slots))
        elif self._keeps_real_time() and not self.found["faults"]:
            leads.append(backlog)
        return int(min(max(leads), 1024))

    def _guard_samples(self) -> int:
        """Where a lead cannot help, that of a slot twice as long."""
        is_short = self._was_late() and queues_few_hops(self.radio.hop, self.found)
        more = self.node.slot_samples // self.node.mini_slots if is_short else 0
        return int(max(self.node.guard_samples + more, self.found["guard_samples"]))
