# SPDX-License-Identifier: GPL-3.0-or-later
"""The optimiser and the simulator as one would write them with SciPy and NumPy."""

from __future__ import annotations

import itertools

import numpy as np
from scipy.optimize import minimize


def log_ettr(x: np.ndarray, rho: float, r0: float) -> tuple[float, np.ndarray]:
    """The two-state slow model by the same integral, and its gradient by log p."""
    step = 0.45
    p = np.exp(x - x.max())
    p /= p.sum()
    w = p * p
    s = np.exp(np.arange(-9 - np.log(w.sum() * rho), np.log(45 / (r0 * w.sum())), step))
    exponent = np.outer(s, w)
    bad, good = (1 - rho) * np.exp(-r0 * exponent), rho * np.exp(-exponent)
    factors = bad + good
    terms = s * factors.prod(axis=1)
    ettr = step * (terms.sum() + s[0] / np.expm1(step))
    slopes = -2 * w * step * ((s * terms) @ ((r0 * bad + good) / factors)) / ettr
    return np.log(ettr), slopes - p * slopes.sum()


class Search:
    """The library's multi-start search for equal channels, with SciPy's L-BFGS."""

    def __init__(self, channels: int, rho: float, r0: float) -> None:
        self.channels, self.model = channels, (rho, r0)
        self.best, self.p = np.inf, np.ones(1)
        self.tried: set[int] = set()
        self.count = 1

    def consider(self, start: np.ndarray, tolerance: float) -> bool:
        result = minimize(
            log_ettr,
            np.log(start[start > 0]),
            self.model,
            "L-BFGS-B",
            jac=True,
            options={"ftol": tolerance, "gtol": 1e-8, "maxcor": 12, "maxfun": 400},
        )
        if result.fun >= self.best - 1e-9:
            return False
        self.best, self.p = result.fun, np.sort(np.exp(result.x - result.x.max()))[::-1]
        return True

    def try_count(self, used: int) -> bool:
        if used in self.tried or not 1 <= used <= self.channels:
            return False
        self.tried.add(used)
        better = any(
            [
                self.consider(np.array([1] + [follower] * (used - 1)), 1e-7)
                for follower in (1, 0.4, 0.2 / used)
            ]
        )
        self.count = used if better else self.count
        return better

    def try_neighbours(self) -> bool:
        base = self.p[self.p > 1e-6]
        for k in range(1, len(base)):
            base[k] = base[k - 1] if base[k] > 0.995 * base[k - 1] else base[k]
        starts = []
        for value in np.unique(base)[:12]:
            others = np.delete(base, np.flatnonzero(base == value)[-1])
            starts += [np.append(others, x) for x in (0, 0.6 * value, 1.5 * value, base[0])]
        if len(base) < self.channels:
            starts += [np.append(base, factor * base[-1]) for factor in (0.7, 0.1)]
        return any([self.consider(start, 1e-12) for start in starts if start.any()])

    def run(self) -> float:
        used = 1
        while used < self.channels:
            self.try_count(used)
            used += 1 + used // 6
        self.try_count(self.channels)
        stride = 1 + self.count // 12
        while stride:
            if not (self.try_count(self.count + stride) or self.try_count(self.count - stride)):
                stride //= 2
        while self.try_neighbours():
            pass
        return float(np.exp(self.best))


def numpy_slots(p: np.ndarray, rho: float, r: np.ndarray, trials: int) -> int:
    """Runs all trials of the slow model at once, a slot at a time. Returns the slots run."""
    rng = np.random.default_rng(1)
    good = rng.random((trials, len(p))) < rho
    edges = np.cumsum(p)[:-1]
    active = np.arange(trials)
    slots = 0
    while active.size:
        slots += active.size
        first, second = np.searchsorted(edges, rng.random((2, active.size)), side="right")
        together = np.flatnonzero(first == second)
        chance = r[good[active[together], first[together]].view(np.uint8)]
        active = np.delete(active, together[rng.random(together.size) < chance])
    return slots


def numpy_network(
    near: np.ndarray,
    channels: int,
    rho: float,
    r: np.ndarray,
    trials: int,
    sets: np.ndarray | None = None,
) -> int:
    """Runs all trials of a network at once, until every link has met. Returns the slots run.

    The nodes hop uniformly in half duplex on slow channels. `near` has a row of neighbours for
    each node of a ring, in which column k and the kth from the end are the same distance away.
    `sets` has each node's own channels, by trial and node.
    """
    rng = np.random.default_rng(1)
    nodes, degree = near.shape
    chance = r[(rng.random((trials, channels)) < rho).view(np.uint8)].astype(np.float32)
    met = np.zeros((degree // 2, trials, nodes), bool)
    slots = 0
    while len(chance):
        slots += len(chance)
        own = channels if sets is None else sets.shape[2]
        cell = rng.integers(0, 4 * own, met.shape[1:], np.uint8)
        if sets is not None:
            cell[:] = np.take_along_axis(sets, cell[..., None] >> 2, 2)[..., 0] << 2 | cell & 3
        channel = cell >> 2
        sent = [cell[:, near[:, k]] for k in range(degree)]
        clear = [(own >> 2 == channel) & (own != cell) for own in sent]
        for a, b in itertools.combinations(range(degree), 2):
            apart = sent[a] != sent[b]
            clear[a] &= apart
            clear[b] &= apart
        for k, links in enumerate(met):
            trial, node = np.nonzero((clear[k] | clear[-1 - k][:, near[:, k]]) & ~links)
            links[trial, node] = rng.random(len(trial)) < chance[trial, channel[trial, node]]
        if (going := ~met.all(axis=(0, 2))).sum() < len(chance):
            met, chance = met[:, going], chance[going]
            sets = None if sets is None else sets[going]
    return slots
