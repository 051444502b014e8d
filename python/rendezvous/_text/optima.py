# SPDX-License-Identifier: GPL-3.0-or-later
"""The comparison of the blind policies, in words."""

from __future__ import annotations

import json
import math
from typing import Any

from .. import _bindings as rv
from .formats import describe_ettr, describe_model, figure, figures, network_rows, table
from .times import duration

BOUNDS = {
    "lower": "No blind policy's ETTR is below",
    "majorization_lower": "The paper's lower bound on the ETTR",
    "majorization_upper": "No blind policy's ETTR is above",
    "single_ratio": "The paper's bound on `single` over the optimum",
    "better_ratio": "The paper's bound on `better` over the optimum",
    "near_equal_asymptote": "Optimum's asymptote as r(0) nears r(1)",
    "rare_meeting_asymptote": "Optimum's asymptote as r(0) nears 0",
    "uniform_limit": "`uniform`'s asymptote for many channels",
}
# Each is shown only within this factor of the ETTR of the policy that it is for.
_ASYMPTOTES = {
    "near_equal_asymptote": "optimal",
    "rare_meeting_asymptote": "optimal",
    "uniform_limit": "uniform",
}
_NEAR = 1.25
_FINEST_GAP, _USELESS_GAP = 1e-6, 10


def describe_robust(data: dict[str, Any]) -> tuple[str, str]:
    """What is wrong with the recommended policy, and the best that has no such fault."""
    robust = data["robust"]
    channel, after, cost = robust["leans_on"], robust["ettr_if_lost"], robust["ettr"] / data["ettr"]
    fault = f"takes {figure(after)} slots" if math.isfinite(after) else "may never meet"
    fault += f" if channel {channel} is lost"
    if sum(share > 0 for share in data["p"]) == 1:
        fault = f"uses only channel {channel}, and never meets if that is lost"
    among = f", of those on the {robust['channels_searched']} best channels"
    among = among if robust["channels_searched"] < len(data["p"]) else ""
    if math.isinf(robust["jammed_ettr"]):
        return fault, f"none is sure to meet once a channel is lost{among}"
    shares = ", ".join(f"{figure(x, 3)} on {k}" for k, x in enumerate(robust["p"]) if x > 0)
    shares = shares if shares.count(",") < 6 else f"p {figures(robust['p'])}"
    more = f"{cost - 1:+.0%}" if cost < 10 else f"{figure(cost, 2)} times as long"
    return fault, (
        f"{shares}{among}; ETTR {figure(robust['ettr'])} ({more}), and "
        f"{figure(robust['jammed_ettr'])} after the worst loss of one channel"
    )


def _policies(data: dict[str, Any], distributions: dict[str, rv.ttr_distribution]) -> str:
    rows = [["Policy", "ETTR", "99% within", f"P(TTR > {data['deadline']})", "p"]]
    for name, ttr in distributions.items():
        entry = data["policies"][name]
        name += " *" if min(entry["p"]) < (data["min_p"] or 0) - 1e-9 else ""
        miss = figure(entry.get("miss_probability", 0), 6)
        within = figure(ttr.quantile(0.99), 8)
        within = "over 4e+18" if within == "infinite" and math.isfinite(ttr.mean()) else within
        rows.append([name, describe_ettr(ttr, ""), within, miss, figures(entry["p"])])
        if slot := data["slot_seconds"]:
            for column, slots in ((1, ttr.mean()), (2, ttr.quantile(0.99))):
                rows[-1][column] += f"; {duration(slots * slot, 4)}" if math.isfinite(slots) else ""
    if data["slot_seconds"]:
        rows[0][1:3] = [f"{title} (slots; time)" for title in rows[0][1:3]]
    return table([row if data["deadline"] else row[:3] + row[4:] for row in rows])


def _bounds(data: dict[str, Any]) -> str:
    shown = dict(data["bounds"])
    if not data["deadline"]:
        shown["lower"] = data["lower_bound"]
    for name, policy in _ASYMPTOTES.items():
        ettr = data["policies"][policy]["ettr"]
        if not ettr / _NEAR <= shown.get(name, 0) <= ettr * _NEAR:
            shown.pop(name, None)
    return table([(BOUNDS[name], figure(value, 8)) for name, value in shown.items()])


def _standing(data: dict[str, Any], asked: float | None, stopped: str) -> str:
    if data["deadline"] and data["miss_probability"] < 1e-12:
        return "`optimal` misses the deadline too seldom to tell policies apart; try a shorter one."
    if math.isinf(data["ettr"]) and not data["deadline"]:
        return (
            "Every policy tried may never meet; `optimal` is the one least likely to. --deadline "
            "finds the best for a given time."
        )
    among = f" with every p at least {data['min_p']:g}" if data["min_p"] else ""
    if data["proved_optimal"]:
        return f"`optimal` reaches the lower bound, so it is the best blind policy{among}."
    what = f"P(TTR > {data['deadline']})" if data["deadline"] else "an ETTR"
    bound = f"no blind policy{among} has {what} below {figure(data['lower_bound'], 8)}."
    if data["gap"] > _USELESS_GAP:
        text = "`optimal` is the best policy found, but there is no close bound."
        text += f" All that is proved is that {bound}" if data["lower_bound"] else ""
    else:
        estimated = "" if data["exact"] else ", by its estimate,"
        share = figure(100 * max(data["gap"], min(asked or 1, _FINEST_GAP)), 3)
        text = f"`optimal` is{estimated} proved within {share}% of the optimum: {bound}"
    if stopped and asked:
        return f"{text} That is short of the {100 * asked:g}% asked for, as {stopped}."
    return text + (" Give --gap to try for a closer bound." if stopped else "")


def _cost_of_min_p(data: dict[str, Any]) -> str:
    key = "miss_probability" if data["deadline"] else "ettr"
    free = data["without_min_p"][key]
    what = f"P(TTR > {data['deadline']})" if data["deadline"] else "the ETTR"
    if not 1e-12 < free < math.inf:
        return f"Without --min-p {what} is {figure(free, 8)}."
    return f"--min-p costs {data[key] / free - 1:.2%}: without it {what} is {figure(free, 8)}."


def describe_optimum(
    data: dict[str, Any],
    model: rv.channel_model,
    network: rv.emulator_settings,
    distributions: dict[str, rv.ttr_distribution],
    asked: float | None,
    stopped: str,
) -> str:
    """`asked` is the gap asked for, and `stopped` why the proof ended early."""
    closing = [_standing(data, asked, stopped)]
    if data["min_p"]:
        closing += [_cost_of_min_p(data), "A policy marked * does not keep to --min-p."]
    if data["robust"]:
        closing.append(
            "`optimal` {}.\nThe best policy that survives the loss of a channel (see --jammed 1): "
            "{}.".format(*describe_robust(data))
        )
    if network.jammed:
        free = figure(data["unjammed_ettr"], 8)
        closing.append(
            "Each ETTR is for the worst choice of jammed channels. With no jammer, `optimal` takes "
            f"{free}."
        )
    if "own_models" in data:
        closing.append(
            "Both nodes should use this p. If each chose by its own model alone, the ETTR "
            f"would be {figure(data['own_models']['ettr'], 8)}."
        )
    rows = [("Model", describe_model(json.loads(model.to_json()))), *network_rows(network)]
    heading = "\n".join(f"{name}: {text}" for name, text in rows)
    # The bounds are for two nodes that are alone, and free to use any policy.
    bounds = [_bounds(data)] if data["bounds"] and not data["min_p"] else []
    return "\n\n".join([heading, _policies(data, distributions), *bounds, "\n".join(closing)])
