# SPDX-License-Identifier: GPL-3.0-or-later
"""A campaign's logs, of one host or both, as a segment for each point of its sweep."""

from __future__ import annotations

import contextlib
import json
import os
from collections import defaultdict
from typing import Any, Iterator, NamedTuple, Sequence, Union

from .. import _bindings as rv
from .._settings.elements import parser_of
from .._settings.settings import Entry
from .log_heads import Head, runs_of
from .sweep_grid import Axis, checked, grid, labels_of

# A point's key and its number of trials, or why it has no logs.
Listed = Union[tuple[str, int], str]
# In a host's folder. A point that has no trials yet is in no log.
LATEST_SWEEP = "sweep.json"


class Place(NamedTuple):
    """Of a log in its campaign."""

    turn: int  # counts a host's logs
    key: str  # digests of the point's settings on that host and on the other
    first_trial: int


class CampaignLogs(NamedTuple):
    axes: list[Axis]
    points: list[rv._segment | int | str]  # or the trials that it was to have, or why it has none
    notes: list[str]
    remarks: list[list[str]]  # on each point, by either host
    hosts_differ: bool  # in the sweeps that they list


def sweep_entry(axes: list[Axis], points: Sequence[Listed]) -> dict[str, Any]:
    """With its Place, it is in each log's settings line, so a report needs no other file."""
    listed = [
        {"names": axis.names, "steps": [list(labels_of(step).values()) for step in axis.steps]}
        for axis in axes
    ]
    return {"axes": listed, "points": points}


@contextlib.contextmanager
def _reading(head: Head) -> Iterator[Any]:
    try:
        yield head.campaign
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        raise ValueError(f"{head.path}, line 1: campaign: is damaged") from None


def place_of(head: Head) -> Place:
    with _reading(head) as entry:
        return Place(int(entry["turn"]), str(entry["key"]), int(entry["first_trial"]))


def _sweep_of(head: Head) -> tuple[list[Axis], list[Listed]]:
    with _reading(head) as entry:
        axes = []
        for axis in entry["axes"]:
            names = tuple(filter(parser_of, axis["names"]))  # which raises for an unknown one
            texts = ([str(step[k]) for k in range(len(names))] for step in axis["steps"])
            axes.append(
                Axis(names, [{n: Entry(t, text=t) for n, t in zip(names, row)} for row in texts])
            )
        points: list[Listed] = [
            point if isinstance(point, str) else (str(point[0]), int(point[1]))
            for point in entry["points"]
        ]
        counts = [point[1] for point in points if not isinstance(point, str)]
        if not axes or len(grid(checked(axes, ""))) != len(points) or not 0 < min(counts) < 2**63:
            raise ValueError
    return axes, points


def notes_of(head: Head) -> dict[str, list[str]]:
    """What a host found at its points, by their keys. Only LATEST_SWEEP has any."""
    with _reading(head) as entry:
        return {key: list(map(str, texts)) for key, texts in dict(entry.get("notes", {})).items()}


def latest_sweep(folder: str) -> Head | None:
    if not os.path.isfile(path := os.path.join(folder, LATEST_SWEEP)):
        return None
    with open(path, "rb") as file, _reading(Head(path)):
        return Head(path, campaign=dict(json.load(file)))


class _Host(NamedTuple):
    """The sweep that one host was last asked for."""

    axes: list[Axis]
    listed: list[Listed]
    remarks: list[list[str]]
    folder: str

    @staticmethod
    def of(heads: Sequence[Head]) -> _Host:
        folders = sorted({os.path.dirname(head.path) for head in heads})
        found = {str(head.campaign): head for head in map(latest_sweep, folders) if head}
        if len(found) > 1:
            names = " and ".join([os.path.dirname(head.path) for head in found.values()][:2])
            raise ValueError(f"{names} are of two sweeps; run report on each sweep separately")
        head = next(iter(found.values()), max(heads, key=place_of))
        (axes, listed), notes = _sweep_of(head), notes_of(head)
        remarks = [[] if isinstance(point, str) else notes.get(point[0], []) for point in listed]
        return _Host(axes, listed, remarks, os.path.dirname(head.path) or ".")

    def is_like(self, other: _Host) -> bool:
        return sweep_entry(self.axes, []) == sweep_entry(other.axes, [])


def read_point(runs: Sequence[Sequence[str]], trials: int, with_trials: bool) -> rv._segment:
    """The runs are in the order of their trials."""
    return rv._read_point([list(map(os.fsencode, run)) for run in runs], trials, with_trials)


def _left_out(heads: Sequence[Head], why: str) -> list[str]:
    more = f" and {len(heads) - 1:,} more" if len(heads) > 1 else ""
    return [f"left out {head.path}{more}: {why}" for head in heads[:1]]


def _has_trials(head: Head) -> bool:
    """A run that was killed at once leaves an empty file, or only its settings."""
    is_empty = os.path.isfile(head.path) and not os.path.getsize(head.path)
    return not is_empty and bool(head.run_id or not head.campaign)


def read_campaign(heads: Sequence[Head], with_trials: bool) -> CampaignLogs:
    heads = list(filter(_has_trials, heads))
    for head in (head for head in heads if not head.campaign):
        rv._read_logs([os.fsencode(head.path)], False)  # says so if it is no log at all
        raise ValueError(
            f"{head.path}: is not from a sweep, and the other logs are; run report on this log "
            "separately"
        )
    if not heads:
        raise ValueError("the campaign's logs have no trials yet")
    heads = list({(head.run_id, head.node_ids): head for head in heads}.values())
    runs = [sorted(run, key=lambda head: head.node_ids) for run in runs_of(heads)]
    notes, alone = [], []
    if len({head.node_ids for head in heads}) > 1:
        alone = [run[0] for run in runs if len(run) == 1]
        if len(alone) == len(runs) or any(len(head.node_ids) > 1 for head in heads):
            raise ValueError("these logs are of two sweeps; run report on each sweep separately")
        notes += _left_out(alone, "the other host's log of that run is not among those given")
        runs = [run for run in runs if len(run) == 2]

    sides = list(zip(*runs))
    hosts = list(map(_Host.of, sides))

    def newness(side: int) -> tuple[int, int]:
        """One folder may be an old copy, which lacks the last logs and the last points."""
        last = max(sides[side], key=place_of)
        later = (h.node_ids == last.node_ids and place_of(h) > place_of(last) for h in alone)
        return sum(later), len(hosts[side].listed)

    side = max(range(len(hosts)), key=newness)
    axes, listed, _, folder = hosts[side]
    alike = [host.remarks for host in hosts if host.is_like(hosts[side])]
    if len(alike) < len(hosts):
        notes.append(
            f"{folder} and {hosts[1 - side].folder} list different points, so one may be an old "
            f"copy; the table has the points of {folder}"
        )
    by_key: dict[str, dict[int, list[Head]]] = defaultdict(dict)
    for run in runs:
        place = place_of(run[side])
        if (twin := by_key[place.key].setdefault(place.first_trial, run)) is not run:
            raise ValueError(
                f"{twin[0].path} and {run[0].path} have the same trials of one point, so they are "
                "of two sweeps; run report on each sweep separately"
            )
    points: list[rv._segment | int | str] = []
    for point in listed:
        if isinstance(point, str):
            points.append(point)
        elif parts := sorted(by_key[point[0]].items()):
            paths = [[head.path for head in run] for _, run in parts]
            points.append(read_point(paths, point[1], with_trials))
        else:
            points.append(point[1])
    keys = {point[0] for point in listed if not isinstance(point, str)}
    stale = [run[0] for key in by_key if key not in keys for run in by_key[key].values()]
    notes += _left_out(stale, "no point of the latest sweep has its settings")
    remarks = [list(dict.fromkeys(sum(texts, []))) for texts in zip(*alike)]
    return CampaignLogs(axes, points, notes, remarks, len(alike) < len(hosts))
