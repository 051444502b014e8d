# SPDX-License-Identifier: GPL-3.0-or-later
"""What is printed of a sweep's table. A sweep and a later report of its logs both come here."""

from __future__ import annotations

import argparse
from typing import Any

from .._files.sweep_table import CLIPPED, UNHEARD, SweepTable
from .._plots.metrics import METRICS
from .._settings import values
from .._text.campaigns import describe_campaign
from .._text.formats import table
from .command import as_argument
from .output import Result


def add_plot_arguments(parser: argparse.ArgumentParser, of: str = "") -> None:
    parser.add_argument(
        "--metric",
        metavar="METRIC",
        type=as_argument(values.choice(*METRICS)),
        help=f"plot {', '.join(METRICS)}{of} (default: mean)",
    )
    parser.add_argument(
        "--x",
        metavar="NAME",
        help=f"what to put on the x axis{of}: a swept setting, duty-cycle (of node 1), "
        "peer-duty-cycle, or mean-snr-db (the SNR that the radios measured) (default: the sweep's "
        "longest axis)",
    )


def _counts(rows: list[dict[str, Any]], data: dict[str, Any]) -> str:
    text = f"{data['points']:,}"
    text += f"; {data['skipped']:,} skipped (see that column)" if data["skipped"] else ""
    if any(row.get("verdict") in ("agrees", "disagrees") for row in rows):
        text += f"; {data['disagreeing']:,} disagree with their prediction"
    predicted = [row for row in rows if "complete" not in row]
    notes = [row.get("note") or "" for row in rows]
    for count, words in (
        (data["inconclusive"], "are inconclusive"),
        (sum(not row.get("complete", True) for row in rows), "lack some of their trials"),
        (sum(UNHEARD in note for note in notes), "had no radio link"),
        (sum(CLIPPED in note for note in notes), "made the receiver clip (see the column note)"),
        (sum(bool(row.get("censored")) for row in rows), "have censored trials (see --max-slots)"),
        (
            sum(row.get("ettr") is None for row in predicted),
            "have no ETTR, as a node learns or trials are too long to follow",
        ),
        (
            sum(row.get("mttr", 0) is None for row in rows),
            "have no worst case (see the column note)",
        ),
    ):
        text += f"; {count:,} {words}" if count else ""
    return text


def sweep_result(
    results: SweepTable, before: list[tuple[str, str]], after: list[tuple[str, str]]
) -> Result:
    """With these lines before and after the count of its points."""
    rows = [row for row in results.rows if not row.get("skipped")]
    data = {
        "p": None,
        "ettr": None,
        "points": len(results.rows),
        "skipped": len(results.rows) - len(rows),
        "disagreeing": sum(row.get("verdict") == "disagrees" for row in rows),
        "inconclusive": sum(row.get("verdict") == "inconclusive" for row in rows),
        "complete": all(row.get("complete", True) for row in rows),
    }
    text = table([*before, ("Points", _counts(rows, data)), *after])
    if "complete" in results:
        text = f"{describe_campaign(results.labels, results.rows)}\n\n{text}"
    passes = data["complete"] and not data["disagreeing"] and not data["inconclusive"]
    return Result(data, text, bool(passes))
