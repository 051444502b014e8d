# SPDX-License-Identifier: GPL-3.0-or-later
"""The policies in words, for --help, the manual page and the docs."""

from __future__ import annotations

import textwrap

from .. import _bindings as rv

KEY = (
    "N is the number of channels, n the number that a node may use, and G the number that both "
    "nodes may use. m is a node's number of radios, and n' is the other node's n. A "
    "reconstruction meets the published bound, but may differ in detail from the authors' "
    "algorithm."
)
_BLIND = (
    "The blind policies are chosen for the channel model: single, uniform, better, epsilon, "
    "improved, grid and optimal. They assume that the nodes have the same channels, and they have "
    "no worst case. Source: Chang, Lee, Lin and Wang."
)


def catalogue_rows() -> list[tuple[str, str, str, str]]:
    """Each algorithm's name, assumptions, worst case and source."""
    return [
        (
            entry["name"],
            entry["assumes"],
            entry["worst_case"],
            entry["source"] + ("; a reconstruction" if entry["is_reconstruction"] else ""),
        )
        for entry in rv._catalogue
    ]


def policy_entries() -> list[tuple[str, str]]:
    entries = []
    for entry, (name, assumes, worst, source) in zip(rv._catalogue, catalogue_rows()):
        text = f"Assumes {assumes}. Worst case: {worst}. Source: {source.rstrip('.')}."
        defaults = ",".join(f"{key}={value:g}" for key, value in entry["parameters"].items())
        entries.append((name, text + (f" Parameters: {defaults}." if defaults else "")))
    return entries


def policy_help() -> str:
    def indented(text: str, first: str = "  ", rest: str = "  ") -> str:
        return textwrap.fill(text, 79, initial_indent=first, subsequent_indent=rest)

    entries = (indented(text, f"  {name:<24}", " " * 26) for name, text in policy_entries())
    return "\n".join(["policies:", indented(_BLIND), "", *entries, "", indented(KEY)])
