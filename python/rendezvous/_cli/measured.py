# SPDX-License-Identifier: GPL-3.0-or-later
"""ettr --measured and --plot."""

from __future__ import annotations

import argparse
import json
import math
import os
from typing import Any

from .. import _bindings as rv
from .._errors import setting_error
from .._files.measured_times import read_measured_times
from .._files.output_file import OutputFile
from .._plots.measured import plot_measured
from .._plots.style import image_format, render
from .._runs.experiment import Experiment
from .._runs.measured import Comparison
from .._text.formats import end_of, figure, known, table, warn
from .._text.times import Clock
from .command import add_overwrite

_QUANTILES = (0.1, 0.5, 0.9, 0.99)


def add_measured_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--measured",
        metavar="FILE",
        help="compare with the times in this table; the times are in seconds unless the column's "
        "title names a unit. Write a trial that was cut off at 30 as >30",
    )
    parser.add_argument(
        "--measured-column",
        metavar="TITLE|N",
        help="the column of --measured that holds the times (default: the only column that could "
        "hold them)",
    )
    parser.add_argument(
        "--measured-timeout",
        metavar="TIME",
        help="the time after which a trial was cut off, such as 30s; a row counts as cut off if it "
        "has no time, or a time this long",
    )
    parser.add_argument(
        "--plot",
        metavar="FILE",
        help="draw the predicted distribution, and any measured one, as PNG, SVG or PDF",
    )
    add_overwrite(parser)


def _conditions(experiment: Experiment) -> dict[str, float]:
    """The settings that a table may have a column for."""
    own = json.loads(experiment.policy.to_json()).get("algorithm", {}).get("parameters", {})
    sizes = {"channels": experiment.model.channels, "nodes": experiment.checked.emulator.nodes}
    return {**{name.lower(): value for name, value in own.items() if len(name) > 1}, **sizes}


class Measured:
    """Reads its file, and checks the plot's name, before the prediction is made."""

    def __init__(self, arguments: argparse.Namespace, experiment: Experiment) -> None:
        self._path, self._clock = arguments.measured, Clock.stated(experiment.slot_seconds)
        self._until = end_of(experiment.checked.emulator)
        self.is_asked_for = bool(self._path or arguments.plot)
        column, timeout = arguments.measured_column, arguments.measured_timeout
        if (column or timeout) and not self._path:
            flag = "--measured-column" if column else "--measured-timeout"
            raise ValueError(f"{flag}: goes with --measured")
        self._plot = arguments.plot and OutputFile("--plot", arguments.plot, arguments.overwrite)
        if self._plot:
            image_format(arguments.plot)
            if os.path.realpath(arguments.plot) == os.path.realpath(self._path or os.devnull):
                raise ValueError(
                    f"--plot: {arguments.plot} is the file of --measured; choose another name"
                )
        if self._path:
            self._times = read_measured_times(self._path, column, _conditions(experiment), timeout)
            if self._times.unit_seconds and not self._clock.is_stated:
                raise setting_error(
                    "slot_seconds", f"is required, as the times in {self._path} are not in slots"
                )
            warn(*self._times.warnings)

    def _time(self, slots: float | None) -> str:
        if slots is None or math.isnan(slots):
            return "not known"
        return self._clock.brief(slots) if slots < math.inf else "infinite"

    def _describe(self, found: Comparison, ttr: rv.ttr_distribution) -> list[str]:
        rows = [("Measured", f"{self._path}: {self._times.reading}")]
        if found.limit:
            rows.append(
                (
                    "Cut off",
                    f"{found.cut_off:,} trials did not end, so in both means every time is capped "
                    f"at {self._time(found.limit)}",
                )
            )
        if found.ratio and found.ci95:
            low, high = found.ci95
            text = f"measured over predicted; 95% interval {figure(low)} to {figure(high)}"
            rows.append(("Ratio of the means", f"{figure(found.ratio)} ({text})"))
        else:
            rows.append(("Ratio of the means", "none, as a mean is infinite, 0 or not known"))
        means = map(self._time, (found.mean, found.predicted))
        sides = [("", "Measured", "Predicted"), ("Mean", *means)]
        for share in _QUANTILES:
            own, predicted = self._time(found.quantile(share)), self._time(ttr.quantile(share))
            sides.append((f"{100 * share:g}% meet within", own, predicted))
        return [table(rows), table(sides)]

    def _data(self, found: Comparison, ttr: rv.ttr_distribution) -> dict[str, Any]:
        ms = self._clock.ms
        return {
            "measured_read_as": self._times.reading,
            "measured_trials": found.count,
            "measured_censored": found.cut_off,
            "measured_mean": found.mean,
            "measured_mean_ms": ms(found.mean),
            "measured_quantiles_ms": {str(q): ms(found.quantile(q)) for q in _QUANTILES},
            "predicted_mean_ms": ms(known(found.predicted)),
            "predicted_quantiles_ms": {str(q): ms(known(ttr.quantile(q))) for q in _QUANTILES},
            "means_up_to_ms": ms(found.limit),
            "ratio": found.ratio,
            "ratio_ci95": found.ci95,
        }

    def compare(self, ttr: rv.ttr_distribution) -> tuple[dict[str, Any], list[str]]:
        """For the JSON, and the paragraphs to print. It writes any plot."""
        data, text, found = {}, [], None
        if self._path:
            times, is_cut_off, unit, *_ = self._times
            slots = times * (unit / self._clock.slot_seconds if unit else 1)
            if slots.max() > 1e15:
                raise ValueError(f"{self._path}: has a time of over 1e15 slots")
            found = Comparison(slots, is_cut_off, ttr)
            data, text = self._data(found, ttr), self._describe(found, ttr)
            if found.ratio and not 0.01 < found.ratio < 100:
                warn(f"the means are far apart; check that {self._path} has {self._times.reading}")
        if self._plot:
            curve = (found.slots, found.survival, found.count, found.limit) if found else None
            drawn = plot_measured(ttr, curve, self._clock, self._until)
            self._plot.write(render(drawn, image_format(self._plot.path)))
            data["plot"] = self._plot.path
            text.append(table([("Plot", self._plot.path)]))
        return data, text
