# SPDX-License-Identifier: GPL-3.0-or-later
"""The ettr subcommand."""

from __future__ import annotations

import argparse
import json
import math
from typing import Any

from .. import _bindings as rv
from .._runs.experiment import Experiment
from .._runs.network import has_network
from .._settings import values
from .._settings.settings import Settings
from .._text.formats import (
    count_links,
    describe_ettr,
    describe_model,
    describe_policy,
    doubts_of,
    figure,
    known,
    network_rows,
    table,
)
from .command import Command, as_argument
from .output import Result
from .worst_case import describe_worst_case, find_worst_case

_QUANTILES = (0.5, 0.9, 0.99, 0.999)
# The library gives a chance below this where it only knows that the chance is above 0.
_TOO_RARE = 1e-300


def _chance(value: float | None, digits: int) -> str:
    return "not known" if value is None else figure(value, digits)


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    experiment = Experiment(settings, "exact")
    node, network = experiment.checked.settings, experiment.checked.emulator
    rows = [
        ("Model", describe_model(json.loads(experiment.model.to_json()))),
        *network_rows(network),
        ("Policy", describe_policy(experiment.policy)),
    ]
    if experiment.peer_policy:
        rows.append(("Peer policy", describe_policy(experiment.peer_policy)))
    found = find_worst_case(experiment) if arguments.worst_case else None
    sets_are_drawn = bool(settings.pairing.set_sizes)
    worst, worst_rows = describe_worst_case(found, sets_are_drawn) if found else ({}, [])
    rows += worst_rows
    policy = experiment.policy
    data: dict[str, Any] = {"p": policy.p, "ettr": None, "policy": policy.name}
    data["no_period"] = rv._lacks_period(policy)
    data.update(nodes=network.nodes, links=count_links(network))
    data["jammed_channels"] = network.jammed_channels
    if experiment.learns():
        rows.append(("ETTR", "there is none, as the trials of a node that learns differ; simulate"))
        return Result({**data, **worst}, table(rows))

    ttr = experiment.predicted()
    if found and found.makes_ettr_infinite and not math.isinf(ttr.mean()):
        rows.append(("ETTR", "infinite: the worst case shows that some trials never meet"))
        return Result({**data, "ettr": math.inf, **worst}, table(rows))
    quantiles = {q: ttr.quantile(q) for q in _QUANTILES}
    data.update(
        ettr=known(ttr.mean()),
        slot_efficiency=node.slot_efficiency,
        exact=ttr.exact(),
        ettr_standard_error=ttr.standard_error(),
        caveat=doubts_of(ttr, node.effort).removeprefix("; ") or None,
        variance=known(ttr.variance()),
        never_meet=known(ttr.never_meet()),
        quantiles={str(q): int(n) if math.isfinite(n) else known(n) for q, n in quantiles.items()},
        **worst,
    )
    is_papers_case = experiment.is_blind() and not has_network(network) and not network.sets
    has_limits = is_papers_case and (ttr.exact() or not experiment.has_offset())
    if has_limits:
        data["ettr_limits"] = limits = rv.ettr_limits(
            experiment.model, experiment.policy, data["slot_efficiency"], experiment.peer_policy
        )
        data["u"] = rv.p_to_u(experiment.policy.p)
    digits = 8 if ttr.exact() else 3
    if node.slot_efficiency != 1:
        rows.append(("Slot efficiency", figure(node.slot_efficiency)))
    if math.isinf(ttr.mean()) and ttr.never_meet() < _TOO_RARE:
        data["never_meet"] = data["never_meet"] if ttr.exact() else None
        rows.append(("ETTR", "infinite: a few trials never meet; simulate measures the others"))
    elif math.isinf(ttr.mean()) and data["never_meet"] is None:
        rows.append(("ETTR", "infinite: some trials never meet"))
    elif math.isinf(ttr.mean()):
        is_rough = any(own.kind == "custom" for own in experiment.policies)
        chance = figure(ttr.never_meet(), 1 if is_rough else min(digits, 4))
        rows.append(
            (
                "ETTR",
                f"infinite: with probability {'about ' if not ttr.exact() else ''}"
                f"{chance} the nodes never meet",
            )
        )
    else:
        rows.append(("ETTR", describe_ettr(ttr, effort=node.effort)))
        if has_limits and experiment.model.kind in ("markov", "trace"):
            rows.append(
                ("Proved limits", f"{figure(limits[0], 8)} to {figure(limits[1], 8)} slots")
            )
        if data["variance"] is not None:
            deviation = figure(math.sqrt(ttr.variance()), min(digits, 4))
            rows.append(("Standard deviation", f"{deviation} slots"))
    rows += [
        (f"{100 * q:g}% meet within", f"{n:,.0f} slot{'s' if n != 1 else ''}")
        for q, n in quantiles.items()
        if math.isfinite(n)
    ]
    if deadline := settings.search.deadline:
        data["miss_probability"] = known(float(ttr.survival(deadline)))
        rows.append((f"P(TTR > {deadline})", _chance(data["miss_probability"], digits)))
    if has_limits and experiment.model.kind == "slow" and not experiment.peer_policy:
        data.update(f=rv.schur_f(experiment.model, data["u"]), g=rv.schur_g(data["u"]))
    if arguments.survival:
        data["survival"] = [*map(known, ttr.survival(range(arguments.survival + 1)).tolist())]
        rows += [(f"P(TTR > {t})", _chance(s, digits)) for t, s in enumerate(data["survival"])]
    return Result(data, table(rows))


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--survival",
        metavar="N",
        type=as_argument(values.whole(1, 100000)),
        help="also list P(TTR > t) for t from 0 to N",
    )
    parser.add_argument(
        "--worst-case",
        action="store_true",
        help="find the longest TTR of a sequence; that is with all channels good (the MTTR), and "
        "with only one (the MCTTR). With too many cases to try, it gives a lower bound",
    )


COMMAND = Command(
    "ettr",
    "compute the ETTR and the distribution of TTR",
    ("--channels 8 --rho 0.7 --r 0.01,1", "--policy jump-stay --channels 5 --rho 1 --worst-case"),
    "channels model rho r omega policy p nodes jammed duplex scenario survival worst-case json",
    _run,
    _add_arguments,
)
