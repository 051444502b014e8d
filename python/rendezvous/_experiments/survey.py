# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits a model to a band's occupancy, and tries its best policy on a part held back."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .. import _bindings as rv
from .._settings.options import Settings
from .._text.formats import figure
from .._usrp.limits import least_guard_samples
from .experiment import Experiment, node_settings
from .occupancy import Floats, floor_and_threshold, overview, tally
from .survey_files import Band

_HELD_BACK = 0.25
# Steps up to this many slots long show the memory from one slot to the next.
_SLOWEST_STEP = 1.5
_LEAST_STEPS, _LEAST_SLOTS, _MOST_ERROR = 100, 300, 0.05
_MOST_REPLAYS = 16
# What a scenario keeps of the survey's own settings.
_KEPT = "sample_rate mini_slots guard_samples hop decimation min_p".split()
_KEPT += "rx_gain rx_antenna clock_source time_source".split()


def _listed(values: Any) -> list[float | None]:
    return [None if math.isnan(value) else float(value) for value in values]


class Survey:
    """`scenario` has the settings that describe the band; it is empty for a single channel."""

    def __init__(self, band: Band, threshold: float | None, step_seconds: float | None) -> None:
        self._band, self._spool, settings = band, band.spool, band.settings
        self.warnings = list(band.warnings)
        self.levels, counts = self._spool.histograms()
        self._check_readings(counts.sum(axis=1))
        self.histogram = counts.sum(axis=0)
        self.floor, automatic = floor_and_threshold(self.levels, counts)
        self.threshold = automatic if threshold is None else threshold

        self._slot = self._slot_seconds(settings)
        self._step = step_seconds or band.step_seconds
        if not self._step and not band.is_sweep:
            self._step = self._slot
            self.warnings.append(
                "the rows have no times, so each is taken for a slot; give --time-step"
            )
        self._step_slots = self._step / self._slot if self._step else math.inf
        self._too_slow = self._step_slots > _SLOWEST_STEP
        self._lag = min(max(1, round(1 / self._step_slots)), 2**16)

        self._cut = self._spool.steps - int(_HELD_BACK * self._spool.steps)
        self._fitted, self._held = self._tallies()
        if not self._fitted.readings.all():
            self._cut = self._spool.steps
            self._fitted, self._held = self._tallies()
        self._whole = self._fitted + self._held
        self._count = settings["channels"] or self._spool.channels
        self.scenario = self._settings() if self._count > 1 else {}

    def _tallies(self) -> tuple[Any, Any]:
        ends = (0, self._cut), (self._cut, self._spool.steps)
        first, second = (tally(self._spool, self.threshold, self._lag, *end) for end in ends)
        return first, second

    def _check_readings(self, readings: Any) -> None:
        source = self._band.source.rpartition("; ")[0]
        if not readings.any():
            raise ValueError(f"{source}: has no reading, or is shorter than one step")
        if not readings.all():
            raise ValueError(f"{source}: has no reading of channel {np.argmin(readings)}")

    @staticmethod
    def _slot_seconds(settings: Settings) -> float:
        """As `usrp` will have it."""
        node = node_settings(settings, "half")
        if settings["hop"] == "lo" and "guard_samples" not in settings:
            rate = node.sample_rate
            plan = rv.radio_settings(frequencies=[rate, 2 * rate], sample_rate=rate, hop="lo")
            node = node.replace(guard_samples=least_guard_samples(plan))
        return node.slot_samples / node.sample_rate

    def _omega(self) -> Floats | None:
        """The correlation from slot to slot; None if the steps are too long to show any."""
        fitted = self._fitted
        correlation = fitted.correlation
        if self._too_slow:
            error = 1 / np.sqrt(np.maximum(fitted.pairs, 1))
            seen = correlation > 3 * error
            if not self._step or not seen.any():
                return None
            # Where none is seen, the most that could have been missed.
            hidden = np.minimum(correlation + 2 * error, 1) * fitted.varies
            correlation = np.where(seen, correlation, hidden)
        return np.asarray(correlation ** (1 / (self._lag * self._step_slots)))

    def _settings(self) -> dict[str, Any]:
        given, omega = self._band.settings.given(), self._omega()
        settings: dict[str, Any] = {"channels": self._count}
        if self._has_frequencies():
            settings["freq"] = self._band.frequencies
        settings["model"] = "slow" if omega is None else "markov"
        settings["rho"] = [round(float(rho), 6) for rho in self._fitted.free]
        if omega is not None:
            settings["omega"] = [round(1 - float(f"{1 - value:.4g}"), 14) for value in omega]
        settings["r"] = self._band.settings["r"]
        settings["duplex"] = given.get("duplex", "half")
        settings["impose"] = False
        return {**settings, **{name: given[name] for name in _KEPT if name in given}}

    def _has_frequencies(self) -> bool:
        return min(self._band.frequencies or [0]) >= self._band.settings["sample_rate"]

    def _held_back_states(self, first: int, end: int) -> list[list[int]]:
        """A row per slot, or per step if steps are longer. A missing reading repeats the last.

        Copies of a single channel are that channel at other times.
        """
        rows = np.arange(0, end - first, 1 if self._too_slow else 1 / self._step_slots).astype(int)
        levels = self._spool.read(first, end)
        free = np.vstack([self._fitted.free >= 0.5, levels <= self.threshold])
        places = np.where(np.isfinite(levels), np.arange(1, len(free))[:, None], 0)
        states = np.take_along_axis(free, np.maximum.accumulate(places), axis=0)[rows]
        if self._count > self._spool.channels:
            shifts = np.arange(self._count) * len(states) // self._count
            states = np.hstack([np.roll(states, shift) for shift in shifts])
        return list(states.astype(int).tolist())

    def _replay(self, experiment: Experiment, policies: list[rv.policy]) -> list[float]:
        """Each policy's ETTR on the part held back, of which a long one is sampled."""
        pieces = list(self._spool.ranges(self._cut, copies=self._count // self._spool.channels))
        if len(pieces) > 1 and pieces[-1][1] - pieces[-1][0] < (pieces[0][1] - pieces[0][0]) / 2:
            pieces[-2:] = [(pieces[-2][0], pieces[-1][1])]
        pieces = pieces[:: math.ceil(len(pieces) / _MOST_REPLAYS)]
        means = []
        for piece in pieces:
            model = rv.channel_model.trace(self._held_back_states(*piece), experiment.model.r)
            model = model.with_dynamics("slow") if self._too_slow else model
            efficiency = experiment.node.slot_efficiency
            means.append([rv.ttr_distribution(model, p, efficiency).mean() for p in policies])
        return list(np.average(means, axis=0, weights=[end - first for first, end in pieces]))

    def _prediction(self) -> dict[str, Any]:
        experiment = Experiment(Settings(self.scenario, {}), "half")
        model, efficiency = experiment.model, experiment.node.slot_efficiency
        policies = [experiment.policy, rv.policy.uniform(model.channels)]
        ttr, uniform = (rv.ttr_distribution(model, policy, efficiency) for policy in policies)
        fast, slow = (
            rv.ttr_distribution(model.with_dynamics(kind), policies[0], efficiency).mean()
            for kind in ("fast", "slow")
        )
        held: dict[str, Any] | None = None
        if self._cut < self._spool.steps:
            held = dict(
                zip(("ettr", "uniform_ettr"), map(float, self._replay(experiment, policies)))
            )
            held.update(steps=self._spool.steps - self._cut)
            expected = slow if self._too_slow else ttr.mean()
            if held["ettr"] > min(1.5 * expected, 1.1 * held["uniform_ettr"]):
                self.warnings.append(
                    "the policy does worse than it should on the part held back: the band "
                    "changes, its channels are busy together, or the recording is too short"
                )
        return {
            "p": policies[0].p,
            "ettr": ttr.mean(),
            "exact": ttr.exact() and uniform.exact(),
            "uniform_ettr": uniform.mean(),
            "fast_ettr": fast,
            "slow_ettr": slow,
            "slot_efficiency": efficiency,
            "held_back": held
            and {**held, "free": _listed(np.resize(self._held.free, self._count))},
        }

    def _free_error(self) -> Floats:
        """The standard error of each channel's free share, as fitted."""
        fitted = self._fitted
        correlation = fitted.correlation ** (1 / self._lag)
        worth = np.maximum(fitted.readings * (1 - correlation) / (1 + correlation), 1)
        return np.asarray(np.sqrt(fitted.free * (1 - fitted.free) / worth))

    def _is_too_short(self) -> bool:
        steps, error = self._fitted.readings.min(), self._free_error().max()
        longer = max(_LEAST_STEPS / steps, _LEAST_SLOTS / (steps * self._step_slots))
        longer = max(longer, (error / _MOST_ERROR) ** 2)
        if longer > 1:
            doubt = f"; a free share may be out by {2 * error:.2f}" * bool(error > _MOST_ERROR)
            self.warnings.append(
                f"the recording is too short to trust{doubt}; make it at least "
                f"{math.ceil(longer):,} times as long"
            )
        return bool(longer > 1)

    def _warn(self) -> None:
        free, band = self._whole.free, self._band
        if self._too_slow:
            apart = f"{figure(self._step_slots, 3)} slots" if self._step else "an unknown time"
            self.warnings.append(
                f"readings {apart} apart are too slow to show memory from slot to slot; the ETTR "
                "lies between the fast and the slow model's"
            )
        if free.min() == 1 or free.max() == 0:
            state = "free" if free.min() else "busy"
            self.warnings.append(
                f"every reading counts as {state}; if that is wrong, set --threshold"
            )
        reach = rv._beacon_bandwidth / 2 * band.settings["sample_rate"]
        for k, hz in enumerate(band.frequencies or []):
            if band.centre is not None and abs(hz - band.centre) < 1.2 * reach and free[k] < 0.05:
                self.warnings.append(f"channel {k} may look busy only because of a DC spike")
        if self._count > self._spool.channels:
            self.warnings.append(
                "all channels are taken to be like the one recorded, and independent"
            )
        elif self._count == 1:
            self.warnings.append("one channel is no band; give --channels N for N channels like it")

    def _correlation_seconds(self) -> list[float | None]:
        """None where the channel never changes, or the steps are too long to show it."""
        whole = self._whole
        shown = whole.correlation > 3 / np.sqrt(np.maximum(whole.pairs, 1))
        with np.errstate(divide="ignore"):
            lags = 1 / abs(np.log(whole.correlation))
        return _listed(np.where(shown, lags * self._lag * (self._step or math.nan), math.nan))

    def results(self) -> dict[str, Any]:
        """With the keys of the command's JSON."""
        self._warn()
        too_short = self._is_too_short()
        prediction = self._prediction() if self.scenario else {"p": None, "ettr": None}
        copies = self._count // self._spool.channels
        return {
            **prediction,
            "source": self._band.source,
            "frequencies": self._band.frequencies,
            "names": self._band.names * copies if any(self._band.names) else None,
            "free": _listed(self._whole.free) * copies,
            "free_error": _listed(self._free_error()) * copies,
            "correlation_seconds": self._correlation_seconds() * copies,
            "unit": self._band.unit,
            "noise_floor_db": self.floor,
            "threshold_db": self.threshold,
            "steps": self._spool.steps,
            "fitted_steps": self._cut,
            "step_seconds": self._step,
            "slot_seconds": self._slot,
            "sample_rate": self._band.settings["sample_rate"],
            **{name: self.scenario.get(name) for name in ("model", "rho", "omega", "r")},
            "too_slow": self._too_slow,
            "too_short": too_short,
            "warnings": self.warnings,
        }

    def overview(self, columns: int) -> tuple[Floats, Floats]:
        return overview(self._spool, self.threshold, columns)
