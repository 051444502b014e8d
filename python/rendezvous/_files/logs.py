# SPDX-License-Identifier: GPL-3.0-or-later
"""Trial logs, as segments, columns and CSV."""

from __future__ import annotations

import os
import re
import warnings
from typing import Any, Callable, NamedTuple, Sequence, Union

import numpy as np

from .. import _bindings as rv
from .._errors import setting_error
from .._settings.naming import counted
from .campaign_logs import CampaignLogs, read_campaign
from .discovery_logs import read_discovery
from .log_heads import read_heads, runs_of

Path = Union[str, "os.PathLike[str]"]
_CSV_COLUMNS = ("segment", "trial", "ttr", "censored", "channel", "link_time", "faults")


class Logs(NamedTuple):
    segments: list[rv._segment]
    notes: list[str]
    campaign: CampaignLogs | None = None  # whose points are then the segments


def read_logs(paths: Sequence[Path], with_trials: bool = False) -> Logs:
    """The two hosts' logs of each run are merged, and a campaign's runs of each point."""
    heads = read_heads(list(map(os.fsdecode, paths)))
    if any(head.campaign for head in heads) and (len(heads) > 1 or os.path.isdir(paths[0])):
        campaign = read_campaign(heads, with_trials)
        segments = [point for point in campaign.points if isinstance(point, rv._segment)]
        return Logs(segments, campaign.notes, campaign)
    # Two logs may be pipes, or be from a release that gave a run no identity.
    runs = [heads] if len(heads) == 2 else runs_of(heads)
    segments = [
        segment
        for run in runs
        for segment in rv._read_logs([os.fsencode(head.path) for head in run], with_trials)
    ]
    return Logs(segments, [])


def read_segments(paths: Sequence[Path], with_trials: bool = False) -> list[rv._segment]:
    """For a Python program, which is warned of what is left out."""
    logs = read_logs(paths, with_trials)
    for text in logs.notes:
        warnings.warn(text, stacklevel=3)
    return logs.segments


def check_segment(number: int, segments: Sequence[object]) -> int:
    """The place in the list of the segment with this number."""
    if not 1 <= number <= len(segments):
        raise setting_error("segment", f"must be from 1 to {len(segments)}, not {number}")
    return number - 1


def _fault_names(bits: Any) -> Any:
    names = [
        " ".join(name for k, name in enumerate(rv._fault_names) if mask >> k & 1)
        for mask in range(2 ** len(rv._fault_names))
    ]
    return np.array(names, dtype=object)[bits]


def _whole_columns(segments: Sequence[rv._segment], first: int) -> dict[str, Any]:
    """Absent numbers are -1."""
    rows = [segment.rows() for segment in segments]
    trial, ttr, channel, link_time, faults = np.concatenate(rows).T
    numbers = np.repeat(np.arange(first, first + len(rows)), [len(part) for part in rows])
    columns = (numbers, trial, ttr, ttr < 0, channel, link_time, _fault_names(faults))
    named = dict(zip(_CSV_COLUMNS, columns))
    if any(segment.summary.settings["level"] == "radio" for segment in segments):
        snrs = (each.snr_db or np.full(len(part), np.nan) for each, part in zip(segments, rows))
        named["snr_db"] = np.concatenate(list(snrs))
    return named


def _link_columns(segments: Sequence[rv._segment], tell: Callable[[str], None]) -> dict[str, Any]:
    """The slot in which each link first met. It is 0 where it had not, or is no link."""
    names = {(a, b): f"met_{a}_{b}" for each in segments for a, b in each.links}
    counts = [len(each.rows()) for each in segments]
    most_links, most_cells = rv._link_column_limits
    if any(each.has_too_many_links for each in segments) or len(names) * sum(counts) > most_cells:
        tell(
            f"the edges' meeting times are left out, as the limit is {most_links:,} edges and "
            f"{most_cells:,} times; they are still in each trial's line of the log"
        )
        return {}
    places = {link: place for place, link in enumerate(sorted(names))}
    slots = np.zeros((sum(counts), len(places)), np.int64)
    for each, end, count in zip(segments, np.cumsum(counts), counts):
        slots[end - count : end, [places[a, b] for a, b in each.links]] = each.link_slots()
    return {names[link]: slots[:, place] for link, place in places.items()}


def read_log(path: Path, *more: Path) -> dict[str, Any]:
    """The trials of one log or several, as NumPy columns that pandas.DataFrame accepts.

    The columns are segment (from 1), trial, ttr, censored, channel, link_time and faults. Times
    are in slots, and NaN where there is none; the channel is then -1. Trials with any text in
    faults are spoiled, and summaries leave them out. Logs of radios add snr_db. The two hosts'
    logs of a run are merged. A folder stands for its logs, and a campaign has a segment for each
    point.

    A network adds a column for each link, such as met_1_2, with the slot in which it first met.
    The logs of nodes that discover give a row for each first hearing instead.
    """
    if found := read_discovery([path, *more]):
        return found.columns()
    segments = read_segments([path, *more], with_trials=True)
    for summary in (segment.summary for segment in segments if not segment.summary.complete):
        warnings.warn(
            f"{summary.log}: the run ended early, after {summary.trials:,} of "
            + counted(summary.trials_asked or 0, "trial"),
            stacklevel=2,
        )
    columns = _whole_columns(segments, 1)
    for name in ("ttr", "link_time"):
        columns[name] = np.where(columns[name] < 0, np.nan, columns[name])
    links = _link_columns(segments, lambda text: warnings.warn(text, stacklevel=4))
    return {**columns, **{name: np.where(own > 0, own, np.nan) for name, own in links.items()}}


def trials_as_csv(segments: Sequence[rv._segment], first: int, warn: Callable[[str], None]) -> str:
    """`first` is the number of the first segment."""
    columns = _whole_columns(segments, first)
    columns["censored"] = columns["censored"].astype(int)
    links = _link_columns(segments, warn)
    parts = [",".join([*columns, *links]) + "\n"]
    has_snr = "snr_db" in columns
    if has_snr:
        columns["snr_db"] = np.array([f"{db:g}".replace("nan", "") for db in columns["snr_db"]])
    step = 100_000 // (1 + len(links) // 10)
    for start in range(0, len(columns["trial"]), step):
        cells = [column[start : start + step].tolist() for column in columns.values()]
        lines = "".join("%d,%d,%d,%d,%d,%d,%s\n" % row for row in zip(*cells[:7]))
        lines = lines.replace(",-1", ",")
        if has_snr:
            lines = "".join(f"{line},{db}\n" for line, db in zip(lines.splitlines(), cells[7]))
        if links:
            rows = np.column_stack([own[start : start + step] for own in links.values()]).tolist()
            texts = (",".join([str(slot or "") for slot in row]) for row in rows)
            lines = "".join(f"{line},{text}\n" for line, text in zip(lines.splitlines(), texts))
        parts.append(lines)
    return "".join(parts)


def is_log(path: str) -> bool:
    """Whether this is a file that begins as our logs do."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, "rb") as file:
        return bool(re.match(rb'{\s*"format":\s*"gr-rendezvous-log"', file.read(100)))
