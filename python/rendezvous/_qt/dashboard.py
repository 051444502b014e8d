# SPDX-License-Identifier: GPL-3.0-or-later
"""A live view of two nodes' hops, and of the mean TTR."""

from __future__ import annotations

import math
from collections import deque
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from .._plots.style import MEASURED, PREDICTED
from .live_figure import LiveFigure

_MOST_MEANS = 2000
_STATES = LinearSegmentedColormap.from_list("states", ["#b4b4b4", "#ffffff"])


class dashboard(LiveFigure):
    """Message inputs are the emulator's `slots`, a node's `events` and the logger's `summary`.

    Put the attribute `widget` in a layout. `history` is how many slots it shows.
    """

    def __init__(self, history: int = 80) -> None:
        super().__init__("dashboard", ("slots", "events", "summary"), (9, 5.5))
        self._history = history
        self._slots: deque[dict[str, Any]] = deque(maxlen=history)
        self._meetings: deque[tuple[int, int]] = deque(maxlen=history)
        self._means: list[tuple[int, float]] = []
        self._summary: dict[str, Any] = {}
        self._lay_out()

    def _on_slots(self, message: Any) -> None:
        slot = self._read(
            message, trial=int, trial_slot=int, channel0=int, channel1=int, r=np.ndarray
        )
        if slot is None:
            return self._drop("slots")
        with self._lock:
            self._slots.append(slot)

    def _on_events(self, message: Any) -> None:
        # Events other than meetings are for the logger.
        if trial := self._read(message, trial=int, ttr=int):
            with self._lock:
                self._meetings.append((trial["trial"], trial["ttr"] - 1))

    def _on_summary(self, message: Any) -> None:
        summary = self._read(message, segment=int, trials=int, mean_ttr=float, verdict=str)
        if summary is None:
            return self._drop("summary")
        with self._lock:
            if summary["segment"] != self._summary.get("segment"):
                self._means.clear()
            if len(self._means) == _MOST_MEANS:
                del self._means[::2]
            self._means.append((summary["trials"], summary["mean_ttr"]))
            self._summary = summary

    def _lay_out(self) -> None:
        figure = self.widget.figure
        self._hops, self._trend = figure.subplots(2, 1, gridspec_kw={"height_ratios": [3, 2]})
        figure.subplots_adjust(left=0.08, right=0.98, top=0.93, bottom=0.1, hspace=0.5)
        self._states = self._hops.imshow(
            [[1.0]],
            cmap=_STATES,
            vmin=0,
            vmax=1,
            aspect="auto",
            origin="lower",
            interpolation="nearest",
        )
        self._starts, self._first, self._second, self._rings = (
            self._hops.plot([], [], **style)[0]
            for style in (
                {"color": "black", "linewidth": 0.6},
                {
                    "marker": "^",
                    "linestyle": "",
                    "markersize": 5,
                    "color": MEASURED,
                    "label": "First node",
                },
                {
                    "marker": "v",
                    "linestyle": "",
                    "markersize": 5,
                    "color": PREDICTED,
                    "label": "Second node",
                },
                {
                    "marker": "o",
                    "linestyle": "",
                    "markersize": 17,
                    "color": "black",
                    "fillstyle": "none",
                    "label": "Meeting",
                },
            )
        )
        self._hops.set(xlabel="Slots ago", ylabel="Channel")
        self._hops.set_title(
            "Bad channels are grey; lines separate the trials", loc="left", fontsize=10
        )
        self._key = self._hops.legend(
            loc="lower right",
            bbox_to_anchor=(1, 0.98),
            ncol=3,
            frameon=False,
            markerscale=0.8,
            handletextpad=0.2,
            columnspacing=0.8,
        )
        self._hops.locator_params(integer=True)
        (self._mean,) = self._trend.plot([], [], color=MEASURED, label="Measured")
        self._ettr = self._trend.axhline(math.nan, color=PREDICTED, linestyle="--", label="ETTR")
        self._trend.set(xlabel="Trials", ylabel="Mean TTR (slots)")
        self._trend.legend(loc="lower right", ncol=2, frameon=False)

    def _redraw(self) -> None:
        with self._lock:
            slots, meetings = list(self._slots), set(self._meetings)
            means, summary = list(self._means), self._summary
        if slots:
            self._draw_hops([s for s in slots if s["r"].shape == slots[-1]["r"].shape], meetings)
        if means:
            self._draw_trend(means, summary)
        self.widget.draw_idle()

    def _draw_hops(self, slots: list[dict[str, Any]], meetings: set[tuple[int, int]]) -> None:
        ago = np.arange(len(slots))[::-1]
        channels = len(slots[-1]["r"])
        self._states.set_data(np.transpose([slot["r"] for slot in slots]))
        self._states.set_extent((len(slots) - 0.5, -0.5, -0.5, channels - 0.5))
        self._hops.set(xlim=(self._history - 0.5, -0.5), ylim=(-0.5, channels - 0.5))
        for text, key in zip(self._key.get_texts(), ("node_id0", "node_id1")):
            if key in slots[-1]:
                text.set_text(f"Node {slots[-1][key]}")
        self._first.set_data(ago, [slot["channel0"] - 0.12 for slot in slots])
        self._second.set_data(ago, [slot["channel1"] + 0.12 for slot in slots])
        met = [k for k, slot in enumerate(slots) if (slot["trial"], slot["trial_slot"]) in meetings]
        self._rings.set_data(ago[met], [slots[k]["channel0"] for k in met])
        starts = [x + 0.5 for x, slot in zip(ago, slots) if slot["trial_slot"] == 0]
        self._starts.set_data(np.repeat(starts, 3), [-0.5, channels, math.nan] * len(starts))

    def _draw_trend(self, means: list[tuple[int, float]], summary: dict[str, Any]) -> None:
        ettr = summary.get("ettr", math.nan)
        self._mean.set_data(*zip(*means))
        self._ettr.set_ydata([ettr, ettr])
        top = max(
            [mean for _, mean in means[len(means) // 10 :]]
            + ([ettr] if math.isfinite(ettr) else [])
        )
        self._trend.set(xlim=(0, max(20, 1.05 * summary["trials"])), ylim=(0, 1.3 * top))
        against = "" if math.isnan(ettr) else f" against ETTR {ettr:.2f}"
        low, high = summary.get("r_factor_low"), summary.get("r_factor_high")
        is_known = isinstance(low, float) and isinstance(high, float)
        factor = f"; success rate {low:.2f} to {high:.2f} times the model's" if is_known else ""
        self._trend.set_title(
            f"Mean TTR {summary['mean_ttr']:.2f}{against} after {summary['trials']:,} trials: "
            f"{summary['verdict']}{factor}",
            loc="left",
            fontsize=10,
        )
