# SPDX-License-Identifier: GPL-3.0-or-later
"""From what a file lists, in any form, to nodes with ids and links with no direction."""

from __future__ import annotations

import collections
import functools
import itertools
import re
import statistics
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
    is_directed: bool = False  # if its form shows that it lists each direction by itself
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
        self.names = self._ordered(itertools.chain(listing.nodes, *listing.pairs))
        ids = {name: k for k, name in enumerate(self.names, 1)}
        weights = self._mean_weights(listing)
        linked = self._undirected(weights, listing.is_directed)
        if choices.min_weight is None:
            self._question_weights({w for (a, b), w in weights.items() if w and a != b}, linked)
        self.links = [(ids[first], ids[second]) for first, second in linked]
        if not linked:
            raise setting_error(
                "topology" if choices.min_weight is None else "min_weight",
                f"no edge in {path} has a weight that is high enough; the highest is "
                f"{max((weight or 0 for weight in weights.values()), default=0):g}",
            )
        if changed := [f"{_short(name)} is {k}" for name, k in ids.items() if name != str(k)]:
            more = ", and so on" if len(changed) > 2 else ""
            self.warnings.append(
                f"the nodes of {path} get the ids from 1 up: {', '.join(changed[:2])}{more}"
            )
        self.reading = (
            f"{path} is read as {listing.form}: {counted(len(self.names), 'node')}, from "
            f"{_short(self.names[0])} to {_short(self.names[-1])}, and "
            f"{counted(len(self.links), 'edge')}"
        )
        if choices.min_weight is not None:
            self.reading += f" with a weight of {choices.min_weight:g} or more"

    def _ordered(self, mentioned: Iterable[str]) -> list[str]:
        """Numbers keep their order, and names are numbered as they first appear."""
        names = list(dict.fromkeys(mentioned))
        words = [name for name in names if not name.isdecimal() or len(name) > 19]
        stems: dict[str, str] = {}
        for name in names:
            stem = re.sub(r"^0+(?=\d+$)|\s+[#%].*", "", name)
            if stems.setdefault(stem, name) != name and stem in names:
                raise ValueError(
                    f"{self._path}: {_short(stems[stem])!r} and {_short(name)!r} may be one node "
                    "or two; spell each node's name the same way throughout"
                )
        if marked := [name for name in words if re.search(r"\w\s*[#%]\s*[a-zA-Z]{2}", name)]:
            self.warnings.append(
                f"in {self._path}, {_short(marked[0])!r} is taken for a name; if it ends in a "
                "comment, put a space before and after the # or %"
            )
        elif 0 < len(words) < len(names):
            self.warnings.append(
                f"{self._path} has numbered nodes, but {_short(words[0])!r} is taken for a name, "
                "and so is a node too"
            )
        return names if words else sorted(names, key=int)

    def _mean_weights(self, listing: Listing) -> dict[Pair, float | None]:
        """Of each pair in each direction. A testbed lists it again for each channel or hour."""
        if self._choices.min_weight is not None and None in (listing.weights or [None]):
            raise setting_error(
                "min_weight", f"needs a weight for every edge, which {self._path} does not give"
            )
        means = dict(zip(listing.pairs, listing.weights or itertools.repeat(None)))
        if not listing.weights or len(means) == len(listing.pairs):
            return means
        found = collections.defaultdict(list)
        for pair, weight in zip(listing.pairs, listing.weights):
            if weight is not None:
                found[pair].append(weight)
        varied = {pair: own for pair, own in found.items() if min(own) < max(own)}
        for pair, own in varied.items():
            # Among gains in dB a 0 is no reading, and among chances it is one.
            means[pair] = statistics.fmean(filter(None, own) if min(own) < 0 else own)
        if varied:
            self.warnings.append(
                f"{self._path} gives several weights for {counted(len(varied), 'edge')}, and their "
                "mean is used"
            )
        return means

    def _question_weights(self, values: set[float], linked: list[Pair]) -> None:
        """Some files mark the absence of a link with -1, or with a great distance."""
        if len(values) > 1 and min(values) < 0 < (least := sorted(values)[1]):
            raise ValueError(
                f"{self._path}: the weight {min(values):g} may stand for no edge. Give "
                f"--min-weight {least:g} if it does, or --min-weight {min(values):g} if not"
            )
        count = len(self.names)
        if len(values) > 1 and count > 3 and 2 * len(linked) == count * (count - 1):
            self.warnings.append(
                f"every pair in {self._path} has a weight, from {min(values):g} to "
                f"{max(values):g}, so all nodes are neighbours; give --min-weight to leave out the "
                "pairs with low weights. If the weights are distances or costs, write 0 for each "
                "pair that is not an edge"
            )

    def _is_link(self, weight: float | None) -> bool:
        least = self._choices.min_weight
        if weight is None or least is None:
            return weight != 0
        # Among gains in dB, a 0 still stands for no link.
        return weight >= least - 1e-12 * abs(least) and (weight != 0 or least == 0)

    def _undirected(self, weights: dict[Pair, float | None], is_directed: bool) -> list[Pair]:
        passed = {p: None for p, own in weights.items() if p[0] != p[1] and self._is_link(own)}
        one_way = [pair for pair in passed if pair[::-1] not in passed]
        # A list with no directions may repeat a few links backwards, but with the same weights.
        reversed_too = [pair for pair in weights if pair[::-1] in weights and pair[0] != pair[1]]
        is_directed |= 2 * len(reversed_too) > len(weights)
        is_directed |= any(weights[pair] != weights[pair[::-1]] for pair in reversed_too)
        if self._choices.one_way_links == "drop":
            if len(one_way) == len(passed) > 0:
                raise setting_error(
                    "one_way_links",
                    f"would drop every edge, as none in {self._path} works both ways; give keep "
                    "instead of drop",
                )
            for pair in one_way:
                del passed[pair]
        elif one_way and is_directed and not self._choices.one_way_links:
            first, second = map(_short, one_way[0])
            raise ValueError(
                f"{self._path}: for {counted(len(one_way), 'pair')} of nodes, the edge works in "
                f"one direction only, such as from {first} to {second}. Give --one-way-links keep "
                "to count those pairs as neighbours, or --one-way-links drop to leave them out"
            )
        return [pair for pair in passed if pair[0] < pair[1] or pair[::-1] not in passed]
