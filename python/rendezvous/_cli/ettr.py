# SPDX-License-Identifier: GPL-3.0-or-later
"""The ettr subcommand."""

from __future__ import annotations

import argparse
import json
import math
from typing import Any

from .. import _bindings as rv
from .._experiments.experiment import Experiment
from .._settings import values
from .._settings.options import Settings
from .._text.formats import describe_ettr, describe_model, describe_policy, figure, table
from .command import Command, as_argument
from .output import Result
from .worst_case import worst_case

_QUANTILES = (0.5, 0.9, 0.99, 0.999)


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    experiment = Experiment(settings, "full")
    rows = [
        ("Model", describe_model(json.loads(experiment.model.to_json()))),
        ("Policy", describe_policy(experiment.policy)),
    ]
    if experiment.peer_policy:
        rows.append(("Peer policy", describe_policy(experiment.peer_policy)))
    worst, worst_rows = worst_case(experiment) if arguments.worst_case else ({}, [])
    rows += worst_rows
    if not experiment.has_formula():
        advice = "use simulate" + ", or --worst-case" * (not worst and "set_sizes" not in settings)
        rows.append(("ETTR", f"there is no formula for a sequence or an algorithm; {advice}"))
        bare = {"p": experiment.policy.p, "ettr": None, "policy": experiment.policy.name}
        return Result({**bare, **worst}, table(rows))

    ttr = experiment.distribution()
    quantiles = {q: ttr.quantile(q) for q in _QUANTILES}
    limits = rv.ettr_limits(
        experiment.model, experiment.policy, experiment.node.slot_efficiency, experiment.peer_policy
    )
    data: dict[str, Any] = {
        "p": experiment.policy.p,
        "ettr": ttr.mean(),
        "policy": experiment.policy.name,
        "slot_efficiency": experiment.node.slot_efficiency,
        "exact": ttr.exact(),
        "ettr_standard_error": ttr.standard_error(),
        "ettr_limits": limits,
        "u": rv.p_to_u(experiment.policy.p),
        "variance": ttr.variance(),
        "never_meet": ttr.never_meet(),
        "quantiles": {str(q): n if math.isinf(n) else int(n) for q, n in quantiles.items()},
        **worst,
    }
    if experiment.node.slot_efficiency != 1:
        rows.append(("Slot efficiency", figure(experiment.node.slot_efficiency)))
    if math.isinf(ttr.mean()):
        rows.append(
            (
                "ETTR",
                f"infinite: with probability {figure(ttr.never_meet())} " "the nodes never meet",
            )
        )
    else:
        rows.append(("ETTR", describe_ettr(ttr)))
        if experiment.model.kind in ("markov", "trace"):
            rows.append(
                ("Proved limits", f"{figure(limits[0], 8)} to {figure(limits[1], 8)} slots")
            )
        rows.append(("Standard deviation", f"{figure(math.sqrt(ttr.variance()))} slots"))
    rows += [
        (f"{100 * q:g}% meet within", f"{n:,.0f} slot{'s' * (n != 1)}")
        for q, n in quantiles.items()
        if math.isfinite(n)
    ]
    if deadline := settings["deadline"]:
        data["miss_probability"] = float(ttr.survival(deadline))
        rows.append((f"P(TTR > {deadline})", figure(data["miss_probability"], 8)))
    if experiment.model.kind == "slow" and not experiment.peer_policy:
        data.update(f=rv.schur_f(experiment.model, data["u"]), g=rv.schur_g(data["u"]))
    if arguments.survival:
        data["survival"] = ttr.survival(range(arguments.survival + 1)).tolist()
        rows += [(f"P(TTR > {t})", figure(s, 8)) for t, s in enumerate(data["survival"])]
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
        help="try every offset and parameter of a sequence, for its MTTR, MCTTR and ideal mean",
    )


COMMAND = Command(
    "ettr",
    "compute the ETTR and the distribution of TTR",
    ("channel model", "policy", "search", "slots"),
    _run,
    _add_arguments,
)
