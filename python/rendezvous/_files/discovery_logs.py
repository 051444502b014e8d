# SPDX-License-Identifier: GPL-3.0-or-later
"""The merged logs of nodes that discover."""

from __future__ import annotations

import json
import os
from collections import defaultdict
from typing import Any, Sequence

import numpy as np

from .. import _bindings as rv
from .log_heads import read_heads

_LARGEST_COUNT = 10**8  # a beacon carries little more
_COLUMNS = ("listener", "heard", "slots", "listener_slot", "heard_slot", "channel", "snr_db")


def _check_one_run(hearings: list[rv._hearing]) -> None:
    """Each hearing says how far apart two nodes started, and all must agree."""
    ways: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for own in (own for own in hearings if 0 < own.senders_slot < _LARGEST_COUNT):
        ways[own.listener].append((own.sender, own.slot - own.senders_slot))
        ways[own.sender].append((own.listener, own.senders_slot - own.slot))
    # A slot for each step, and what rounding and the clocks' errors add up to.
    slack = 2 + len(ways) + 0.02 * max((own.senders_slot for own in hearings), default=0)
    slack += 1e-3 * max((own.slot for own in hearings), default=0)
    starts: dict[int, int] = {}
    for first in ways:
        reached = [first] * (first not in starts)
        starts.setdefault(first, 0)
        for node in reached:
            for other, later in ways[node]:
                reached += [other] * (other not in starts)
                start = starts[node] + later
                if abs(starts.setdefault(other, start) - start) > slack:
                    raise ValueError(
                        f"the logs disagree on when nodes {node} and {other} started, so they are "
                        "from different runs, or a node was restarted"
                    )


class Discovery:
    """Nodes start at different times, so each hearing's `slots` count from the start of the later
    of its two nodes."""

    def __init__(self, logged: rv._discovery) -> None:
        self.logged = logged
        self.settings = {node: json.loads(line) for node, line in logged.settings.items()}
        self.hearings = sorted(logged.hearings, key=lambda own: (own.listener, own.sender))
        self.slots = {
            (own.listener, own.sender): min(own.slot, own.senders_slot or own.slot)
            for own in self.hearings
        }
        _check_one_run(self.hearings)
        # A node with no log may have heard the other, or not.
        self.unlogged = sorted({own.sender for own in self.hearings} - self.settings.keys())
        self.links = [(a, b) for a, b in logged.links]
        self.unheard = [
            way for a, b in self.links for way in ((a, b), (b, a)) if way not in self.slots
        ]

    def first_meetings(self) -> list[int]:
        """Of the links that were found, in order."""
        ways = ([self.slots.get(way) for way in ((a, b), (b, a))] for a, b in self.links)
        return sorted(min(filter(None, both)) for both in ways if any(both))

    def until_mutual(self) -> int | None:
        """The slots until every node had heard each neighbour, if all did."""
        if self.unheard or not self.links:
            return None
        return max(self.slots[way] for a, b in self.links for way in ((a, b), (b, a)))

    def listened(self) -> int:
        """All nodes listened for at least this many slots."""
        return min(self.logged.listened.values())

    def columns(self) -> dict[str, Any]:
        """A row for each first hearing."""
        rows = [
            (own.listener, own.sender, self.slots[own.listener, own.sender], own.slot)
            + (own.senders_slot, own.channel, own.snr_db)
            for own in self.hearings
        ]
        return {name: np.array([row[k] for row in rows]) for k, name in enumerate(_COLUMNS)}

    def as_csv(self) -> str:
        rows = zip(*(column.tolist() for column in self.columns().values()))
        return "".join(",".join(map(str, row)) + "\n" for row in [_COLUMNS, *rows])


def read_discovery(paths: Sequence[str | os.PathLike[str]]) -> Discovery | None:
    """None if no log is of a node that discovers."""
    heads = read_heads(list(map(os.fsdecode, paths)))
    if not any(head.discovers for head in heads):
        return None
    return Discovery(rv._read_discovery([os.fsencode(head.path) for head in heads]))
