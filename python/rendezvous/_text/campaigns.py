# SPDX-License-Identifier: GPL-3.0-or-later
"""A campaign's table, as text."""

from __future__ import annotations

from typing import Any, Mapping, Sequence

from .formats import figure, table


def _cells(row: Mapping[str, Any]) -> tuple[str, ...]:
    if row.get("skipped"):
        return "", "", "", "", "skipped"
    trials = f"{row['trials']:,}" + ("" if row["complete"] else f" of {row['trials_asked']:,}")
    mean, ettr, snr = (row.get(name) for name in ("mean_ttr", "ettr", "mean_snr_db"))
    return (
        trials + (f", {row['faulty']:,} faulty" if row.get("faulty") else ""),
        "" if mean is None else ("at least " if row["censored"] else "") + figure(mean),
        "" if ettr is None else figure(ettr),
        "" if snr is None else f"{snr:.1f}",
        row.get("verdict") or "",
    )


def describe_campaign(labels: Sequence[dict[str, str]], rows: Sequence[dict[str, Any]]) -> str:
    """Of the points that are on radios, or were skipped."""
    titles = (*labels[0], "Trials", "Mean TTR", "ETTR", "SNR (dB)", "Verdict")
    lines = [
        (*own.values(), *_cells(row))
        for own, row in zip(labels, rows)
        if "complete" in row or row.get("skipped")
    ]
    reasons = dict.fromkeys(row["reason"] for row in rows if row.get("reason"))
    return table([titles, *lines]) + "".join(f"\nNo verdict: {why}" for why in list(reasons)[:3])
