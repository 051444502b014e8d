# SPDX-License-Identifier: GPL-3.0-or-later
"""From what a file lists, in any form, to nodes with ids and links with no direction."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, field
from typing import Iterable, NamedTuple, Sequence

from .._errors import setting_error
from .._settings.naming import counted

Pair = tuple[str, str]
# A spreadsheet writes 1 as 1.0 or 1,0, NumPy as 1.000e+00, and R writes 100000 as 1e+05.
_WHOLE = re.compile(r"\+?\d{1,15}([.,]\d*)?(e[-+]\d\d)?", re.IGNORECASE)


class Choices(NamedTuple):
    """What the user says of the file. The names are those of the settings."""

    topology_layout: str | None = None
    topology_columns: Sequence[str] | None = None
    min_weight: float | None = None
    one_way_links: str | None = None


@dataclass
class Listing:
    """A file's pairs of names. A weight is None where the file gives none."""

    form: str
    pairs: list[Pair]
    weights: Sequence[float | None] = ()
    nodes: list[str] = field(default_factory=list)  # if it declares them
    warnings: list[str] = field(default_factory=list)


@functools.lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """A whole number loses its fraction and its exponent, and keeps any leading zeros."""
    if name.isdecimal() or not _WHOLE.fullmatch(name):
        return name
    number = float(name.replace(",", "."))
    return str(int(number)) if number.is_integer() else name


def is_connected(pairs: Iterable[Pair]) -> bool:
    """Whether the pairs could be a topology: they join all their nodes, and none to itself."""
    groups: dict[str, set[str]] = {}
    for first, second in pairs:
        if first == second:
            return False
        small, large = sorted((groups.setdefault(n, {n}) for n in (first, second)), key=len)
        if small is not large:
            large |= small
            groups.update(dict.fromkeys(small, large))
    return bool(groups) and len(next(iter(groups.values()))) == len(groups)


def _short(name: str) -> str:
    return name if len(name) <= 24 else name[:21] + "..."


class Graph:
    """`names` are in the order of their ids, and `links` are of ids from 1."""

    def __init__(self, path: str, listing: Listing, choices: Choices) -> None:
        self._path, self._choices, self.warnings = path, choices, listing.warnings
        self.names = self._ordered([*listing.nodes, *(n for pair in listing.pairs for n in pair)])
        ids = {name: k for k, name in enumerate(self.names, 1)}
        weights = self._mean_weights(listing)
        linked = self._undirected(weights)
        self.links = [(ids[first], ids[second]) for first, second in linked]
        if not linked:
            raise setting_error(
                "topology" if choices.min_weight is None else "min_weight",
                f"no weight in {path} is high enough for a link",
            )
        if changed := [f"{_short(name)} is {k}" for name, k in ids.items() if name != str(k)]:
            self.warnings.append(
                f"the nodes of {path} get the ids from 1 up: {', '.join(changed[:2])}"
            )
        self.reading = (
            f"{path} is read as {listing.form}: {counted(len(self.names), 'node')}, from "
            f"{_short(self.names[0])} to {_short(self.names[-1])}, and "
            f"{counted(len(self.links), 'link')}"
        )

    def _ordered(self, mentioned: list[str]) -> list[str]:
        """Numbers keep their order, and names are numbered as they first appear."""
        names = list(dict.fromkeys(mentioned))
        words = [name for name in names if not name.isdecimal() or len(name) > 19]
        stems: dict[str, str] = {}
        for name in names:
            stem = re.sub(r"^0+(?=\d+$)|\s+[#%]\D.*", "", name)
            if stems.setdefault(stem, name) != name and stem in names:
                raise ValueError(
                    f"{self._path}: {_short(stems[stem])!r} and {_short(name)!r} may be one node "
                    "or two; write each node in one way"
                )
        if 0 < len(words) < len(names):
            self.warnings.append(
                f"among the numbers of {self._path}, {_short(words[0])!r} is taken for a name"
            )
        return names if words else sorted(names, key=int)

    def _mean_weights(self, listing: Listing) -> dict[Pair, float | None]:
        """Of each pair in each direction. A testbed lists it again for each channel or hour."""
        if self._choices.min_weight is not None and None in (listing.weights or [None]):
            raise setting_error(
                "min_weight", f"needs a weight for every link, which {self._path} does not give"
            )
        found: dict[Pair, list[float]] = {pair: [] for pair in listing.pairs}
        for pair, weight in zip(listing.pairs, listing.weights):
            if weight is not None:
                found[pair].append(weight)
        if varied := sum(len(own) > 1 and min(own) < max(own) for own in found.values()):
            self.warnings.append(
                f"{self._path} gives several weights for {counted(varied, 'link')}, and their "
                "mean is used"
            )
        return {pair: sum(own) / len(own) if own else None for pair, own in found.items()}

    def _is_link(self, weight: float | None) -> bool:
        least = self._choices.min_weight
        if weight is None or least is None:
            return weight != 0
        # Among gains in dB, a 0 still stands for no link.
        return weight >= least - 1e-12 * abs(least) and (weight != 0 or least == 0)

    def _undirected(self, weights: dict[Pair, float | None]) -> list[Pair]:
        passed = {pair: None for pair, weight in weights.items() if self._is_link(weight)}
        heard = {pair for pair, weight in weights.items() if weight != 0}
        two_way = sum(pair[::-1] in heard for pair in heard if pair[0] != pair[1])
        # A file that gives most links in both directions means something by leaving one out.
        is_directed = two_way > len(heard) / 2
        one_way = [
            pair
            for pair in passed
            if two_way and pair[::-1] not in passed and (is_directed or pair[::-1] in weights)
        ]
        if self._choices.one_way_links == "drop":
            passed = {pair: None for pair in passed if pair[::-1] in passed}
        elif one_way and not self._choices.one_way_links:
            first, second = map(_short, one_way[0])
            raise ValueError(
                f"{self._path}: has {counted(len(one_way), 'link')} in one direction only, such "
                f"as from {first} to {second}, and here a link works both ways. Give "
                "--one-way-links keep to count them as links, or --one-way-links drop to leave "
                "them out"
            )
        return list({frozenset(pair): pair for pair in passed if pair[0] != pair[1]}.values())
