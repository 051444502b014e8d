# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds which logs belong together, by their first lines."""

from __future__ import annotations

import contextlib
import json
import os
from typing import Any, NamedTuple, Sequence

_MOST_LINE_BYTES = 2**26


class Head(NamedTuple):
    path: str
    run_id: str = ""
    node_ids: tuple[int, ...] = ()
    campaign: Any = None
    devices: tuple[str, ...] = ()  # of a campaign's radios, as JSON
    discovers: bool = False  # and logs what it hears, as nodes do from format 3


def read_head(path: str) -> Head:
    """What is wrong with a log is left for the library's reader to say. A pipe is not touched."""
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                line = json.loads(file.readline(_MOST_LINE_BYTES))
            ids = tuple(int(node["node_id"]) for node in line["nodes"])
            campaign = line.get("campaign")
            devices = tuple(str(radio["device"]) for radio in (line["radios"] if campaign else ()))
            discovers = line["nodes"][0]["goal"] == "discover" and line["format_version"] >= 3
            return Head(path, str(line.get("run_id") or ""), ids, campaign, devices, discovers)
    return Head(path)


def logs_in(folder: str) -> list[str]:
    names = sorted(name for name in os.listdir(folder) if name.endswith(".jsonl"))
    return [os.path.join(folder, name) for name in names if not name.startswith(".")]


def read_heads(paths: Sequence[str]) -> list[Head]:
    """A folder stands for its logs."""
    heads: list[Head] = []
    for path in paths:
        found = logs_in(path) if os.path.isdir(path) else [path]
        if not found:
            raise ValueError(f"{path}: is a directory with no .jsonl file")
        heads += map(read_head, found)
    return heads


def runs_of(heads: Sequence[Head]) -> list[list[Head]]:
    """Each log alone, or with the other host's log of the same run, in the order given."""
    runs: list[list[Head]] = []
    waiting: dict[str, list[Head]] = {}
    for head in heads:
        is_one_end = head.run_id and len(head.node_ids) == 1
        if is_one_end and (run := waiting.get(head.run_id)) and run[0].node_ids != head.node_ids:
            waiting.pop(head.run_id).append(head)
        else:
            runs.append([head])
            if is_one_end:
                waiting[head.run_id] = runs[-1]
    return runs
