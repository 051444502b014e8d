# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep says of the points that lack results."""

from __future__ import annotations

from collections import defaultdict

from .._files.sweep_table import SweepTable
from .._settings.naming import counted
from .._text.formats import note, printable

_MOST_NOTES = 8


def describe_point(labels: dict[str, str]) -> str:
    return ", ".join(f"{name} {label}" for name, label in labels.items() if label) or "the defaults"


def note_gaps(table: SweepTable) -> None:
    """A line for each reason, with the first point that it applies to."""
    points: dict[tuple[str, str], list[dict[str, str]]] = defaultdict(list)
    for column, verb in (("skipped", "skipped"), ("note", "at")):
        for labels, reason in zip(table.labels, table[column]):
            if reason:
                points[verb, reason].append(labels)
    for (verb, reason), (first, *more) in list(points.items())[:_MOST_NOTES]:
        others = f" (and {counted(len(more), 'other point')})" if more else ""
        note(printable(f"{verb} {describe_point(first)}{others}: {reason}"))
    if len(points) > _MOST_NOTES:
        note(
            f"the table's columns skipped and note have {len(points) - _MOST_NOTES:,} more such "
            "reasons"
        )
