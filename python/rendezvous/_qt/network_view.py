# SPDX-License-Identifier: GPL-3.0-or-later
"""A live view of the links that a network has found."""

from __future__ import annotations

from typing import Any, Iterable

import numpy as np
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from .._plots.style import MEASURED, PREDICTED
from .._settings.naming import counted
from .live_figure import LiveFigure

_UNMET = "#d4d4d4"


def _on_circle(count: int) -> NDArray[Any]:
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _places(links: NDArray[Any]) -> NDArray[Any]:
    """Points whose distances follow the hops between the nodes; on a circle if those would fail."""
    count = links.max() + 1
    hops = np.full((count, count), float(count)) * (1 - np.eye(count))
    hops[links[:, 0], links[:, 1]] = hops[links[:, 1], links[:, 0]] = 1
    for k in range(count):
        hops = np.minimum(hops, hops[:, [k]] + hops[[k], :])
    centring = np.eye(count) - 1 / count
    sizes, axes = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    places = axes[:, [-1, -2]] * np.sqrt(sizes[[-1, -2]].clip(0))
    nearest = (np.linalg.norm(places[:, None] - places, axis=2) + np.eye(count)).min()
    if hops.max() > 1 and nearest > 0.1 and sizes[-2] > 1e-6:
        return np.asarray(places)
    return _on_circle(count)


class network_view(LiveFigure):
    """Its message input `links` takes the emulator's `links`, or the `neighbours` of any nodes
    that discover. Put the attribute `widget` in a layout."""

    def __init__(self) -> None:
        super().__init__("network_view", ("links",), (6, 5.5))
        self._latest: dict[str, Any] | None = None
        self._lines: LineCollection | None = None
        self._hearing: dict[tuple[int, int], bool] = {}  # whether a listener still hears a sender
        self._has_news = False
        self._axes = self.widget.figure.subplots()
        self._axes.set_title("Waiting for edges or neighbours", fontsize=10)
        self._axes.set_axis_off()
        self.widget.figure.subplots_adjust(0.02, 0.08, 0.98, 0.92)

    def _on_links(self, message: Any) -> None:
        if heard := self._read(message, listener=int, node_id=int, present=bool):
            with self._lock:
                self._hearing[heard["listener"], heard["node_id"]] = heard["present"]
                self._has_news = True
            return
        news = self._read(message, trial=int, trial_slot=int, links=np.ndarray, found=np.ndarray)
        if news is None or not 0 < 2 * len(news["found"]) == len(news["links"]):
            return self._drop("links")
        with self._lock:
            self._latest = news

    def _draw_nodes(self, places: NDArray[Any], ids: Iterable[int], key: dict[str, str]) -> None:
        axes = self._axes
        axes.scatter(*places.T, s=420, color="white", edgecolor="black", zorder=3)
        for node, place in zip(ids, places):
            size = 9 if node < 1000 else 5
            axes.annotate(str(node), place, ha="center", va="center", fontsize=size, zorder=4)
        for label, color in key.items():
            axes.plot([], [], color=color, linewidth=2.5, label=label)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncol=3, frameon=False)
        axes.margins(0.1)
        axes.set_aspect("equal", "datalim")

    def _lay_out(self, links: NDArray[Any]) -> LineCollection:
        places = _places(links)
        key = {"Not yet met": _UNMET, "Met": MEASURED, "Just met": PREDICTED}
        self._draw_nodes(places, range(1, len(places) + 1), key)
        return self._axes.add_collection(LineCollection(places[links], linewidths=2.5))

    def _draw_neighbours(self, hearing: dict[tuple[int, int], bool]) -> None:
        """Nodes come and go, so all is drawn afresh, on a circle."""
        ids = sorted({node for way in hearing for node in way})
        at = dict(zip(ids, _on_circle(len(ids))))
        self._axes.clear()
        self._axes.set_axis_off()
        key = {"Heard both ways": MEASURED, "Heard one way": PREDICTED, "Lost": _UNMET}
        self._draw_nodes(np.array(list(at.values())), ids, key)
        ways = {
            (a, b): hearing.get((a, b), False) + hearing.get((b, a), False)
            for a, b in ((min(way), max(way)) for way in hearing)
        }
        colors = [(_UNMET, PREDICTED, MEASURED)[count] for count in ways.values()]
        lines = [(at[a], at[b]) for a, b in ways]
        self._axes.add_collection(LineCollection(lines, linewidths=2.5, colors=colors))
        found = counted(sum(map(bool, ways.values())), "edge")
        self._axes.set_title(f"{counted(len(ids), 'node')}, {found}", fontsize=10)
        self.widget.draw_idle()

    def _redraw(self) -> None:
        with self._lock:
            news, self._latest = self._latest, None
            hearing, self._has_news = self._has_news and dict(self._hearing), False
        if hearing and self._lines is None:
            self._draw_neighbours(hearing)
        if news is None:
            return
        if self._lines is None:
            self._axes.clear()
            self._axes.set_axis_off()
            self._lines = self._lay_out(news["links"].reshape(-1, 2).astype(int) - 1)
        found, slot = news["found"], news["trial_slot"] + 1
        self._lines.set_color(
            [PREDICTED if at == slot else MEASURED if at else _UNMET for at in found]
        )
        share = f"{np.count_nonzero(found)} of {len(found)} edges by slot {slot:,}"
        self._axes.set_title(f"Trial {news['trial'] + 1:,}: {share}", fontsize=10)
        self.widget.draw_idle()
