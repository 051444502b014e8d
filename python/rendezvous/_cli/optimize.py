# SPDX-License-Identifier: GPL-3.0-or-later
"""The optimize subcommand."""

from __future__ import annotations

import argparse
import json
import math
from typing import Any

from .. import _bindings as rv
from .._runs.network import has_network
from .._runs.optimizing import Comparison
from .._runs.robustness import robust_alternative
from .._runs.timing import stated_slot_seconds, with_deadline_in_slots
from .._settings import values
from .._settings.settings import Settings
from .._text.optima import BOUNDS, describe_optimum
from .._text.times import Clock
from .command import Command, as_argument
from .output import Result
from .progress import interruptible, progress_bar

_DEFAULT_SECONDS = 60.0


def _prove(comparison: Comparison, gap: float, seconds: float) -> str:
    """The bar shows how far the logarithm of the gap has come."""
    with interruptible() as interrupted, progress_bar(100, "%") as bar:
        bar.bar_format = "{l_bar}{bar}| {elapsed}"
        first = max(10 * gap, 1.0)

        def should_stop(reached: float) -> bool:
            share = math.log(first / min(max(reached, gap), first)) / math.log(first / gap)
            bar.set_description(f"within {reached:.3%}", refresh=False)
            bar.update(int(100 * share) - bar.n)
            return interrupted.is_set()

        return comparison.prove(gap, seconds, should_stop)


def _entry(comparison: Comparison, policy: rv.policy, deadline: int | None) -> dict[str, Any]:
    ttr = comparison.ttr(policy)
    entry = {"p": policy.p, "ettr": ttr.mean(), "exact": ttr.exact()}
    entry["ettr_standard_error"] = ttr.standard_error()
    return {**entry, "miss_probability": comparison.value(policy)} if deadline else entry


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    if arguments.time_limit and not arguments.gap:
        raise ValueError("--time-limit: goes with --gap")
    settings, clock = with_deadline_in_slots(settings), Clock.stated(stated_slot_seconds(settings))
    comparison, deadline = Comparison(settings), settings.search.deadline
    if arguments.gap:
        stopped = _prove(comparison, arguments.gap, arguments.time_limit or _DEFAULT_SECONDS)
    else:
        stopped = comparison.prove_quickly()

    model, best = comparison.model, comparison.policies["optimal"]
    network = comparison.pair.network.replace(jammed_channels=comparison.jammed_channels())
    bounds = None if has_network(network) else rv.bounds(model, comparison.efficiency)
    data = {
        **_entry(comparison, best, deadline),
        "lower_bound": comparison.lower_bound,
        "gap": comparison.gap,
        "proved_optimal": comparison.ttr(best).exact() and comparison.gap <= 1e-12,
        "slot_efficiency": comparison.efficiency,
        "policies": {
            name: _entry(comparison, p, deadline) for name, p in comparison.policies.items()
        },
        "bounds": {
            name: value for name in BOUNDS if (value := getattr(bounds, name, None)) is not None
        },
        "model": json.loads(model.to_json()) if model.kind == "markov" else None,
        "deadline": deadline,
        "slot_seconds": clock.slot_seconds or None,
        "ettr_ms": clock.ms(comparison.ttr(best).mean()),
        "min_p": settings.search.min_p,
        "nodes": network.nodes,
        "jammed_channels": network.jammed_channels,
        "robust": robust_alternative(model, best, comparison.pair, settings.search.min_p or 0.0),
    }
    if network.jammed:
        data["unjammed_ettr"] = comparison.pair.with_jammed(0).ttr(model, best).mean()
    if settings.search.min_p:
        data["without_min_p"] = _entry(comparison, comparison.without_min_p(), deadline)
    if own_models := comparison.by_own_models():
        data.update(peer_p=best.p, own_models=own_models)
    distributions = {name: comparison.ttr(policy) for name, policy in comparison.policies.items()}
    return Result(
        data, describe_optimum(data, model, network, distributions, arguments.gap, stopped)
    )


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--gap",
        metavar="X",
        type=as_argument(values.between(1e-7, 100)),
        help="prove the ETTR this close to the optimum; 0.01 is 1%%",
    )
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=as_argument(values.between(1e-3, 1e9)),
        help="stop the proof of --gap after this time, and give the bound reached so far (default: "
        f"{_DEFAULT_SECONDS:g})",
    )


COMMAND = Command(
    "optimize",
    "compare the policies and find the best",
    ("--channels 8 --rho 0.7 --r 0.01,1", "--scenario band.yaml --min-p 0.02 --gap 0.01"),
    "channels model rho r omega nodes jammed deadline min-p gap duplex scenario json",
    _run,
    _add_arguments,
)
