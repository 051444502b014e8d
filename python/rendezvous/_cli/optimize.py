# SPDX-License-Identifier: GPL-3.0-or-later
"""The optimize subcommand."""

from __future__ import annotations

import argparse
import json
import math

from .. import _bindings as rv
from .._experiments.experiment import node_settings
from .._experiments.models import make_model, node_models
from .._experiments.policies import all_blind_policies
from .._settings.options import Settings
from .._text.formats import describe_ettr, describe_model, figure, figures, table
from .command import Command
from .output import Result

_BOUNDS = {
    "lower": "No policy's ETTR is below",
    "majorization_lower": "Majorization lower bound",
    "majorization_upper": "No policy's ETTR is above",
    "single_ratio": "Single selection is within a factor M of",
    "better_ratio": "The better of two is within min(M, N) of",
    "near_equal_asymptote": "Optimum's asymptote as r(0) nears r(1)",
    "rare_meeting_asymptote": "Optimum's asymptote as r(0) nears 0",
    "uniform_limit": "Uniform selection's asymptote for large N",
}


def _run(settings: Settings, _arguments: argparse.Namespace) -> Result:
    model = make_model(settings)
    efficiency = node_settings(settings, "full").slot_efficiency
    policies = all_blind_policies(settings, model, efficiency)
    distinct = {tuple(policy.p): policy for policy in policies}
    solved = {p: rv.ttr_distribution(model, policy, efficiency) for p, policy in distinct.items()}
    results = {policy.name: (policy.p, solved[tuple(policy.p)]) for policy in policies}
    bounds = rv.bounds(model, efficiency)
    known = {name: getattr(bounds, name) for name in _BOUNDS if getattr(bounds, name) is not None}

    best_p, best = results["optimal"]
    proved = best.exact() and best.mean() <= bounds.lower * (1 + 1e-12)
    if math.isinf(best.mean()):
        closing = "Every policy tried may never meet; `optimal` is the one least likely to."
    elif proved:
        closing = "`optimal` reaches the lower bound, so it is the global optimum."
    else:
        closing = "`optimal` is the best policy found. It is not proved to be the global optimum."
    data = {
        "p": best_p,
        "ettr": best.mean(),
        "exact": best.exact(),
        "proved_optimal": proved,
        "slot_efficiency": efficiency,
        "policies": {
            name: {
                "p": p,
                "ettr": ttr.mean(),
                "exact": ttr.exact(),
                "ettr_standard_error": ttr.standard_error(),
            }
            for name, (p, ttr) in results.items()
        },
        "bounds": known,
        "model": json.loads(model.to_json()) if model.kind == "markov" else None,
    }
    rows = [("Policy", "ETTR", "99% within", "p")] + [
        (name, describe_ettr(ttr, ""), figure(ttr.quantile(0.99), 8), figures(p))
        for name, (p, ttr) in results.items()
    ]
    sections = [
        "Model: " + describe_model(json.loads(model.to_json())),
        table(rows),
        table([(_BOUNDS[name], figure(value, 8)) for name, value in known.items()]),
        closing,
    ]
    if len(nodes := node_models(settings)) == 2:
        first, second = (rv.policy.optimal(own, efficiency) for own in nodes)
        apart = rv.ttr_distribution(model, first, efficiency, second)
        data.update(
            peer_p=best_p, own_models={"p": first.p, "peer_p": second.p, "ettr": apart.mean()}
        )
        sections.append(
            "Both nodes should use the same p. Were each to choose by its own model alone, the "
            f"ETTR would be {describe_ettr(apart, '')}."
        )
    return Result(data, "\n\n".join(sections))


COMMAND = Command(
    "optimize", "compare the policies and find the best", ("channel model", "search", "slots"), _run
)
