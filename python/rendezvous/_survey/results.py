# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits a model to a band's occupancy, and tries its best policy on a part held back."""

from __future__ import annotations

import json
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv
from .._radios.plan import radio_node
from .._runs.band_fitting import recorded_states
from .._runs.network import Pair
from .._runs.robustness import robust_alternative
from .._runs.timing import protocol_of, stated_slot_seconds
from .._settings.settings import Settings
from .._text.formats import figure
from .._text.times import Clock, duration
from .band import Band
from .floor import Floor
from .for_protocols import check_channels, predict_protocol

Floats = NDArray[np.float64]

_LEAST_STEPS, _LEAST_SLOTS, _MOST_ERROR = 100, 300, 0.05
_BIN_DB = 0.25
_LONG_STEP_SECONDS = 0.02  # the shortest interval between BLE's advertisements
# What a scenario keeps of the survey's own settings.
_KEPT = "sample_rate mini_slots guard_samples hop decimation".split()
_KEPT_FOR_USRP = "rx_gain rx_antenna clock_source time_source".split()


def _listed(values: Any) -> list[float | None]:
    return [None if math.isnan(value) else float(value) for value in values]


class Survey:
    def __init__(self, band: Band, threshold: float | None, step_seconds: float | None) -> None:
        self._band, self._spool, settings = band, band.spool, band.settings
        self._floor = Floor(band, threshold)
        self.warnings = self._floor.warnings + band.warnings
        self._node = node = radio_node(settings)
        self._protocol = protocol_of(settings)
        self._clock = Clock.stated(stated_slot_seconds(settings))
        self._slot = self._clock.slot_seconds or node.slot_samples / node.sample_rate
        self._step = step_seconds or band.step_seconds
        if not self._step and not band.is_sweep:
            self._step = self._slot
            self.warnings.append(
                "no column gives the times, so each step is taken for a slot; give --time-step "
                "with the time between readings"
            )
        # A protocol waits for many steps, so what happens within one matters little to it.
        self._model_step = max(self._slot, self._step or 0) if self._protocol else self._slot
        self._step_slots = self._step / self._model_step if self._step else math.inf
        self._copies = (settings.model.channels or self._spool.channels) // self._spool.channels
        check_channels(settings, self._spool.channels * self._copies)
        with self._floor.avoiding_doubted():
            self._fit = rv._band_fit(
                self._spool,
                self._floor.threshold,
                self._step_slots,
                self._copies,
                settings.model.r,
                node.slot_efficiency,
                settings.search.min_p or 0.0,
                one_is_enough=bool(self._protocol),
            )
        self._free = self._fit.whole.free
        if self._floor.doubted:
            self._free = rv._occupancy(self._spool, self._floor.threshold, 0, band.spool.steps).free
        self.advice = self._fit.advice

    def trace(self) -> str | None:
        """The CSV of states that the scenario needs, if it needs one."""
        if not self.advice or self.advice.family != "recorded":
            return None
        states = recorded_states(self.advice.model)
        cells = np.full((len(states), 2 * states.shape[1]), ord(","), np.uint8)
        cells[:, ::2], cells[:, -1] = states + ord("0"), ord("\n")
        titles = ",".join(f"free{k}" for k in range(states.shape[1]))
        return f"{titles}\n{cells.tobytes().decode()}"

    def scenario(self, trace_path: str, for_usrp: bool) -> dict[str, Any]:
        assert self.advice
        model, given = self.advice.model, self._band.settings.given()
        settings: dict[str, Any] = {"channels": model.channels}
        if min(self._band.frequencies or [0]) >= self._node.sample_rate:
            settings["freq"] = self._band.frequencies
        if model.kind != "trace":
            settings["model"] = model.kind
        if self.advice.family == "recorded":
            settings["trace"] = trace_path
        form = json.loads(model.to_json())
        settings.update(
            {name: form[name] for name in ("rho", "omega", "transitions") if name in form}
        )
        settings["r"] = model.r
        settings["rho_trials"] = [round(count) for count in self._fit.rho_trials]
        if self._clock.is_stated or self._band.settings.band.hop == "lo":
            settings["model_step"] = float(f"{self._model_step:.7g}")
        settings.update(self._band.settings.pairing.given(["slot_seconds"]))
        if self._protocol:
            return {**settings, **self._band.settings.first.given(["policy", "parameters"])}
        if not self.advice.is_plain_optimum:
            settings["p"] = self.advice.best.p
        kept = (
            _KEPT + _KEPT_FOR_USRP * for_usrp + (["min_p"] if self.advice.is_plain_optimum else [])
        )
        settings.update(duplex=given.get("duplex", "half"), impose=False)
        return {**settings, **{name: given[name] for name in kept if name in given}}

    def _held_back(self, ettr: float) -> dict[str, Any] | None:
        if not self._fit.held_back:
            return None
        held, uniform, two_state = self._fit.held_back
        if held > min(1.5 * ettr, 1.1 * uniform):
            self.warnings.append(
                "the policy does worse than it should on the part held back from the fit: either "
                "the band changes, or the recording is too short to show its long busy periods"
            )
        return {
            "ettr": held,
            "uniform_ettr": uniform,
            "two_state_ettr": two_state,
            "steps": self._spool.steps - self._fit.fitted_steps,
            "free": _listed(self._fit.held.free) * self._copies,
        }

    def _prediction(self, advice: rv._band_advice) -> dict[str, Any]:
        model, best, efficiency = advice.model, advice.best, self._node.slot_efficiency
        ttr, uniform = (
            rv.ttr_distribution(model, policy, efficiency)
            for policy in (best, rv.policy.uniform(model.channels))
        )
        fast, slow = (
            rv.ttr_distribution(model.with_dynamics(kind), best, efficiency).mean()
            for kind in ("fast", "slow")
        )
        low, high = advice.ettr_ci95
        pair, min_p = (
            Pair(self._node, rv.emulator_settings()),
            self._band.settings.search.min_p or 0.0,
        )
        robust = robust_alternative(model, best, pair, min_p, quickly=True)
        doubted = self._floor.doubted
        if any(best.p[k] > min_p + 1e-9 for k in doubted):
            raise ValueError(
                f"{self._band.name}: no channel can be recommended, as each is always busy or has "
                "readings that are missing or far under the floor; if those are real, lower "
                "--threshold"
            )
        if robust and any(robust["p"][k] > min_p + 1e-9 for k in doubted):
            robust = None
        return {
            "p": best.p,
            "ettr": ttr.mean(),
            # A slow model is only the safe reading of steps that show no memory.
            "ettr_ci95": [min(low, fast) if model.kind == "slow" else low, high],
            "exact": ttr.exact() and uniform.exact(),
            "uniform_ettr": uniform.mean(),
            "two_state_ettr": advice.two_state_ettr,
            "fast_ettr": fast,
            "slow_ettr": slow,
            "slot_efficiency": efficiency,
            "robust": robust,
            "held_back": self._held_back(ttr.mean()),
            "validation": advice.trials,
        }

    def _model(self, advice: rv._band_advice) -> dict[str, Any]:
        if self._protocol:
            found = predict_protocol(advice.model, Settings.of(self.scenario("-", False)))
        else:
            found = self._prediction(advice)
        return {
            **found,
            "model": advice.model.kind,
            "fit": advice.family,
            "rho": self._fit.rho,
            "omega": self._fit.omega or None,
            "r": self._band.settings.model.r,
        }

    def _free_error(self) -> Floats:
        """The standard error of each channel's free share, as fitted."""
        free = self._fit.fitted.free
        return np.asarray(np.sqrt(free * (1 - free) / self._fit.rho_trials))

    def _is_too_short(self) -> bool:
        steps, error = self._fit.fitted.readings.min(), self._free_error().max()
        longer = max(_LEAST_STEPS / steps, _LEAST_SLOTS / (steps * self._step_slots))
        longer = max(longer, (error / _MOST_ERROR) ** 2)
        if longer > 1:
            size = f"{2 * error:.2f}" if error < 0.25 else "over 0.5"
            doubt = f"; a channel's share of free time may be out by {size}"
            doubt = doubt if error > _MOST_ERROR else ""
            self.warnings.append(
                f"the recording is too short to trust{doubt}; make it at least "
                f"{math.ceil(longer):,} times as long"
            )
        return bool(longer > 1)

    def _warn(self) -> None:
        free, band = self._free, self._band
        if self._fit.too_slow:
            apart = f"{figure(self._step_slots, 3)} slots" if self._step else "an unknown time"
            self.warnings.append(
                f"readings {apart} apart are too slow to show memory (whether a channel's state "
                "persists) from slot to slot; the ETTR lies between the fast and the slow model's"
            )
        if self._protocol and self._model_step > _LONG_STEP_SECONDS:
            self.warnings.append(
                f"readings are {duration(self._model_step)} apart, so the survey cannot see "
                "shorter bursts; if the band has them, the predicted times are too long"
            )
        reach = rv._beacon_bandwidth / 2 * band.settings.node.sample_rate
        for k, hz in enumerate(band.frequencies or []):
            if band.centre is not None and abs(hz - band.centre) < 1.2 * reach and free[k] < 0.05:
                self.warnings.append(f"channel {k} may look busy only because of a DC spike")
        if self._copies > 1:
            self.warnings.append(
                "all channels are taken to be like the one recorded, and independent"
            )
        elif not self.advice:
            self.warnings.append(
                "one channel is not enough to choose a policy; give --channels N to model a band "
                "of N such channels"
            )

    def results(self) -> dict[str, Any]:
        """With the keys of the command's JSON."""
        self._warn()
        too_short, band, copies = self._is_too_short(), self._band, self._copies
        nothing = dict.fromkeys(("p", "ettr", "model", "rho", "omega", "r"))
        seconds = np.array(self._fit.correlation_steps) * (self._step or math.nan)
        model = self._model(self.advice) if self.advice else nothing
        return {
            **model,
            **({"ettr_ms": self._clock.ms(model["ettr"])} if self._clock.is_stated else {}),
            "source": f"{band.name}; {band.kind}",
            "read_as": band.reading(),
            "frequencies": band.frequencies,
            "names": band.names * copies if any(band.names) else None,
            "free": _listed(self._free) * copies,
            "free_error": _listed(self._free_error()) * copies,
            "correlation_seconds": _listed(seconds) * copies,
            "unit": band.unit,
            "noise_floor_db": self._floor.floor,
            "threshold_db": self._floor.threshold,
            "other_reading": self._floor.other,
            "doubted": self._floor.doubted,
            "steps": self._spool.steps,
            "fitted_steps": self._fit.fitted_steps,
            "step_seconds": self._step,
            "slot_seconds": self._slot,
            "sample_rate": band.settings.node.sample_rate,
            "too_slow": self._fit.too_slow,
            "too_short": too_short,
            "warnings": self.warnings,
        }

    def overview(self, columns: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """The mean dB and the busy share, by channel, in up to `columns` stretches of time."""
        steps = self._spool.steps
        ends = np.linspace(0, steps, min(columns, steps) + 1).astype(int)
        parts = [rv._occupancy(self._spool, self._floor.threshold, *e) for e in zip(ends, ends[1:])]
        with np.errstate(invalid="ignore"):
            levels = [part.level_sum / part.readings for part in parts]
        return np.array(levels).T, 1 - np.array([part.free for part in parts]).T

    def histogram(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Levels, and how many readings are nearest to each."""
        middle, piece = round(300 / _BIN_DB), 1 + 2**18 // self._spool.channels
        counts = np.zeros(2 * middle + 1)
        for first in range(0, self._spool.steps, piece):
            places = np.round(self._spool.read(first, first + piece) / _BIN_DB) + middle
            counts += np.bincount(places[np.isfinite(places)].astype(int), minlength=len(counts))
        return (np.flatnonzero(counts) - middle) * _BIN_DB, counts[counts > 0]
