# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into the frequency plan and the timetable of a radio experiment."""

from __future__ import annotations

import json
import math

import numpy as np

from .. import _bindings as rv
from .._errors import setting_error
from .._settings.declaring import library_keywords
from .._settings.parts import CHOICES, DEFAULT_CHANNELS, Band
from .._settings.settings import Settings
from .._usrp.limits import least_guard_samples
from .._runs.band_fitting import recorded_states
from .._runs.experiment import Experiment
from .._runs.library_settings import node_settings
from .._runs.network import has_network, network_keywords
from .._runs.timing import with_deadline_in_slots

_NEED_A_MODEL = ("better", "improved", "grid", "optimal")
# The pause between trials is about two leads, which lets a real band forget the last meeting.
_LONGEST_RESTING_LEAD = 128


def channel_frequencies(band: Band, rate: float, channels: int | None) -> list[float]:
    """With no number of channels, there are as many as are listed, or else four."""
    if not band.freq:
        raise setting_error("freq", "is required; name a frequency that you may use")
    if len(band.freq) > 1:
        if band.spacing is not None:
            raise setting_error(
                "spacing",
                "cannot go with a list of frequencies in --freq; give one frequency, or leave the "
                "spacing out",
            )
        if channels not in (None, len(band.freq)):
            raise setting_error("freq", f"has {len(band.freq)} entries for {channels} channels")
        return band.freq
    count, spacing = channels or DEFAULT_CHANNELS, rate if band.spacing is None else band.spacing
    if spacing < rate:
        raise setting_error("spacing", f"must be at least the --sample-rate, {rate:g} Hz")
    return [band.freq[0] + (k - (count - 1) / 2) * spacing for k in range(count)]


def tunable(frequencies: list[float], band: Band, rate: float) -> list[float]:
    if min(frequencies) < rate:
        typed = min(band.freq or frequencies)
        raise setting_error(
            "freq", f"is in Hz, as in 2.45e9, and must be far higher, not {typed:g}"
        )
    return frequencies


def radio_settings(settings: Settings, channels: int | None) -> rv.radio_settings:
    band, node = settings.band, settings.node
    plan = library_keywords("radio_settings", band, node, settings.measurement)
    frequencies = channel_frequencies(band, node.sample_rate, channels)
    plan["frequencies"] = tunable(frequencies, band, node.sample_rate)
    return rv.radio_settings(**plan)


def radio_node(settings: Settings) -> rv.node_settings:
    """With the guard that its hops need."""
    node = node_settings("half", settings.node)
    if settings.band.hop == "lo" and "guard_samples" not in settings.node:
        rate = node.sample_rate
        plan = rv.radio_settings(frequencies=[rate, 2 * rate], sample_rate=rate, hop="lo")
        return node.replace(guard_samples=least_guard_samples(plan))
    return node


def _mean_up_to(ttr: rv.ttr_distribution, cut_off: int) -> float:
    """Roughly, for an estimate of a run's length."""
    ends = sorted({round(cut_off ** (step / 100)) for step in range(101)})
    return float(sum((end - t) * ttr.survival(t) for t, end in zip([0, *ends], ends)))


def _memory_slots(model: rv.channel_model, p: list[float]) -> float:
    """Three correlation times of the slowest channel in use, after which 5% is left."""
    if model.kind in ("fast", "slow"):
        return 0.0 if model.kind == "fast" else math.inf
    form = json.loads(model.to_json())
    if model.kind == "trace":
        chances = np.array(model.r)[recorded_states(model)] @ np.square(p)
        spectrum = abs(np.fft.rfft(chances - chances.mean())) ** 2
        covariance = np.fft.irfft(spectrum, max(len(chances), 2))
        return float(np.argmax(covariance <= 0.05 * covariance[0] + 1e-12))
    if "nodes" in form:
        return max(
            _memory_slots(rv.channel_model.from_json(json.dumps(own)), p) for own in form["nodes"]
        )
    omega = form.get("omega") or [
        sorted(abs(np.linalg.eigvals(chain)))[-2] for chain in form["transitions"]
    ]
    changing = (np.array(p) > 0) & (np.max(model.state_probs, axis=1) < 1)
    most = float(np.max(np.abs(omega) * changing))
    return 0.0 if most == 0 else -3 / math.log(most) if most < 1 else math.inf


def _imposes_network(settings: Settings) -> bool:
    network = rv.emulator_settings(
        seed=settings.measurement.seed, **network_keywords(settings.network)
    )
    if has_network(network) and not settings.band.impose:
        raise setting_error(
            "impose",
            "must be yes for a crowd or a jammer; the two real radios have to emulate the other "
            "nodes or the jammer",
        )
    return has_network(network)


class RadioPlan:
    def __init__(self, settings: Settings) -> None:
        if not settings.band.freq:
            raise setting_error("freq", "is required; name a frequency that you may transmit on")
        is_network = _imposes_network(settings)
        if is_network and not settings.model.given().keys() - {"channels"}:
            settings = settings.replace(rho=[1.0])
        modelled = bool(settings.model.given().keys() - {"channels"})
        imposed = modelled and settings.band.impose
        if not modelled:
            for name in settings.search.given(("deadline", "min_p")):
                raise setting_error(
                    name, "needs a channel model to optimise for; give one, for example with --rho"
                )
            if not settings.first.given(CHOICES):
                settings = settings.replace(policy="uniform")
            elif "policy" in settings.first and settings.first.policy in _NEED_A_MODEL:
                raise setting_error(
                    "policy",
                    "this policy needs a channel model; give a model, for example with --rho, or "
                    "give the probabilities with --p",
                )
            # Stands for a real band in choosing max_slots.
            settings = settings.replace(model="fast", rho=[0.5], r=[0.0, 1.0])

        if isinstance(settings.search.deadline, str):
            settings = with_deadline_in_slots(settings, radio_node(settings))
        experiment = Experiment(settings, "usrp")
        self.model = experiment.model if imposed else None
        self.reference = experiment.model if modelled and not imposed else None
        self.policies = experiment.policies
        self.radio = radio_settings(settings, experiment.model.channels)
        guard = least_guard_samples(self.radio)
        if "guard_samples" in settings.node and settings.node.guard_samples < guard:
            raise setting_error("guard_samples", f"must be at least {guard} on this radio")
        experiment.checked = self.checked = experiment.check(
            "usrp", guard_samples=max(guard, settings.node.guard_samples)
        )
        experiment.warn()
        self.network = None
        if is_network:
            self.network = rv.imposed_network(self.checked.emulator, experiment.policy)
        self.ettr = None
        if modelled and self.checked.method() == "formula":
            self.ettr = self.checked.predict().mean()
        memory = _memory_slots(self.reference, self.policies[0].p) if self.reference else 0.0
        lead = self.checked.settings.lead_slots
        if math.isfinite(memory) and not settings.node.link and "lead_slots" not in settings.node:
            while lead < _LONGEST_RESTING_LEAD and rv._slots_between_trials(lead) < memory:
                lead += 1
        self.node = self.checked.settings.replace(lead_slots=lead)
        self.caveat = ""
        if memory > self.slots_between_trials:
            self.caveat = (
                "the prediction assumes that each trial starts with fresh states, but in this "
                f"model a channel's state persists for longer than the {self.slots_between_trials} "
                "slots between trials; the measured TTR may well be shorter"
            )

    @property
    def slots_between_trials(self) -> int:
        return rv._slots_between_trials(self.node.lead_slots)

    def slots_per_trial(self) -> float:
        handshake = 3 * self.node.lead_slots if self.node.goal == "link" else 0
        search = _mean_up_to(rv._rough_distribution(self.checked), self.node.max_slots)
        return search + handshake + self.slots_between_trials
