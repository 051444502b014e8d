# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into the frequency plan and the timetable of a radio experiment."""

from __future__ import annotations

import json
import math

import numpy as np

from .. import _bindings as rv
from .._settings.options import GROUPS, Settings
from .._usrp.limits import default_lead_slots, least_guard_samples
from .experiment import Experiment
from .models import recorded_states

_DEFAULT_TRIALS = 200
# The nodes repeat their reports of a trial for this long, and react twice.
_REPORT_SLOTS = 8
# The pause between trials is about two leads, which lets a real band forget the last meeting.
_LONGEST_RESTING_LEAD = 128


def channel_frequencies(settings: Settings, channels: int) -> list[float]:
    if min(settings["freq"]) < settings["sample_rate"]:
        raise ValueError(
            f"freq: {min(settings['freq']):g} Hz is below the sample rate; frequencies are in Hz, "
            "as in 2.45e9"
        )
    if len(settings["freq"]) > 1:
        if "spacing" in settings:
            raise ValueError("spacing: cannot go with a list of frequencies")
        return list(settings["freq"])
    spacing = settings["spacing"] if "spacing" in settings else settings["sample_rate"]
    if spacing < settings["sample_rate"]:
        raise ValueError(
            f"spacing: must be at least the --sample-rate, {settings['sample_rate']:g} Hz"
        )
    return [settings["freq"][0] + (k - (channels - 1) / 2) * spacing for k in range(channels)]


def checked_frequencies(settings: Settings, channels: int | None) -> list[float]:
    """With no number of channels, there are as many as are listed, or else four."""
    frequencies = channel_frequencies(settings, channels or 4)
    if channels not in (None, len(frequencies)):
        raise ValueError(f"freq: has {len(frequencies)} entries for {channels} channels")
    return frequencies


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


class RadioPlan:
    def __init__(self, settings: Settings) -> None:
        if "freq" not in settings:
            raise ValueError("freq: is required; name a frequency that you may transmit on")
        if settings["duplex"] == "full":
            raise ValueError("duplex: a radio cannot hear while it sends")
        if len(settings["freq"]) > 1 and "channels" not in settings:
            settings = settings.replace(channels=len(settings["freq"]))
        if "trials" not in settings and "precision" not in settings:
            settings = settings.replace(trials=_DEFAULT_TRIALS)
        modelled = any(o.name in settings for o in GROUPS["channel model"] if o.name != "channels")
        imposed = modelled and settings["impose"] is not False
        if not modelled:
            if "deadline" in settings or "min_p" in settings:
                name = "deadline" if "deadline" in settings else "min_p"
                raise ValueError(f"{name}: needs a channel model to optimise for")
            if not any(name in settings for name in ("policy", "p", "sequence", "sequence_file")):
                settings = settings.replace(policy="uniform")
            elif "policy" in settings and settings["policy"] in (
                "better",
                "improved",
                "grid",
                "optimal",
            ):
                raise ValueError("policy: this one needs a channel model; give one, or --p")
            # Stands for a real band in choosing max_slots.
            settings = settings.replace(model="fast", rho=[0.5], r=[0.0, 1.0])

        experiment = Experiment(settings, "half")
        self.model = experiment.model if imposed else None
        self.reference = experiment.model if modelled and not imposed else None
        self.policies = [experiment.policy, experiment.peer_policy or experiment.policy]
        self.ttr = experiment.distribution()
        self.has_formula = modelled and experiment.has_formula()
        frequencies = checked_frequencies(settings, experiment.model.channels)
        self.radio = rv.radio_settings(
            frequencies=frequencies,
            **{name: settings[name] for name in ("hop", "sample_rate", "decimation", "seed")},
        )
        guard = least_guard_samples(self.radio)
        if "guard_samples" in settings and settings["guard_samples"] < guard:
            raise ValueError(f"guard_samples: must be at least {guard} on this radio")
        node = experiment.measuring_node()
        self.experiment = experiment
        node = node.replace(guard_samples=max(guard, settings["guard_samples"]))
        memory = _memory_slots(self.reference, self.policies[0].p) if self.reference else 0.0
        lead = default_lead_slots(node)
        if math.isfinite(memory) and not settings["link"]:
            lead = max(
                lead, min(math.ceil((memory - _REPORT_SLOTS + 1) / 2), _LONGEST_RESTING_LEAD)
            )
        self.node = node.replace(
            sync="air",
            goal="link" if settings["link"] else "meet",
            max_slots=experiment.max_slots(),
            lead_slots=settings["lead_slots"] or lead,
            network_id=settings["network_id"],
            wait_seconds=settings["wait"],
        )
        self.caveat = ""
        if memory > self.slots_between_trials:
            self.caveat = (
                "the prediction takes each trial to start on fresh states, but this model "
                f"remembers them for longer than the {self.slots_between_trials} slots between "
                "trials; the measured TTR may well be shorter"
            )

    @property
    def slots_between_trials(self) -> int:
        lead = self.node.lead_slots
        return lead + _REPORT_SLOTS + max(lead, _REPORT_SLOTS + 1) - 1

    def slots_per_trial(self) -> float:
        handshake = 3 * self.node.lead_slots if self.node.goal == "link" else 0
        return _mean_up_to(self.ttr, self.node.max_slots) + handshake + self.slots_between_trials
