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
from .._text.times import Clock, duration, duty_cycle_rows
from .command import Command, as_argument
from .measured import Measured, add_measured_arguments
from .output import Result
from .worst_case import describe_worst_case, find_worst_case

_QUANTILES = (0.5, 0.9, 0.99, 0.999)
# The library gives a chance below this where it only knows that the chance is above 0.
_TOO_RARE = 1e-300

Rows = list[tuple[str, str]]


def _chance(value: float | None, digits: int) -> str:
    return "not known" if value is None else figure(value, digits)


def _setting_rows(experiment: Experiment, clock: Clock, duty_cycle: list[float]) -> Rows:
    rows = [
        ("Model", describe_model(json.loads(experiment.model.to_json()))),
        *network_rows(experiment.checked.emulator),
        ("Policy", describe_policy(experiment.policy)),
    ]
    if experiment.peer_policy:
        rows.append(("Peer policy", describe_policy(experiment.peer_policy)))
    if clock.is_stated:
        rows.append(("Slot", duration(clock.slot_seconds, 6)))
    return rows + duty_cycle_rows(duty_cycle)


def _infinite(experiment: Experiment, ttr: rv.ttr_distribution) -> str:
    if ttr.never_meet() < _TOO_RARE:
        return "infinite: a few trials never meet; simulate measures the others"
    if math.isnan(ttr.never_meet()):
        return "infinite: some trials never meet"
    is_rough = any(own.kind == "custom" for own in experiment.policies)
    chance = figure(ttr.never_meet(), 1 if is_rough else 4 if ttr.exact() else 3)
    about = "about " if not ttr.exact() else ""
    return f"infinite: with probability {about}{chance} the nodes never meet"


def _mean(ttr: rv.ttr_distribution, clock: Clock, effort: float) -> str:
    if not clock.is_stated or math.isnan(ttr.mean()):
        return describe_ettr(ttr, effort=effort)
    digits = 8 if ttr.exact() else 4
    text = f"{clock.brief(ttr.mean(), digits)}, {figure(ttr.mean(), digits)} slots"
    if ttr.exact():
        return text
    error = clock.brief(ttr.standard_error(), 2) + doubts_of(ttr, effort)
    return f"{text} (estimate; standard error {error})"


def _distribution(
    experiment: Experiment, ttr: rv.ttr_distribution, clock: Clock, listed: int | None
) -> tuple[dict[str, Any], Rows]:
    """For the JSON, and for the table. `listed` is the last slot of the survival to list."""
    node, network = experiment.checked.settings, experiment.checked.emulator
    quantiles = {q: ttr.quantile(q) for q in _QUANTILES}
    data: dict[str, Any] = dict(
        ettr=known(ttr.mean()),
        ettr_ms=clock.ms(known(ttr.mean())),
        slot_efficiency=node.slot_efficiency,
        exact=ttr.exact(),
        ettr_standard_error=ttr.standard_error(),
        caveat=doubts_of(ttr, node.effort).removeprefix("; ") or None,
        variance=known(ttr.variance()),
        never_meet=known(ttr.never_meet()),
        quantiles={str(q): int(n) if math.isfinite(n) else known(n) for q, n in quantiles.items()},
    )
    if clock.is_stated:
        data["quantiles_ms"] = {str(q): clock.ms(known(n)) for q, n in quantiles.items()}
    is_papers_case = experiment.is_blind() and not has_network(network) and not network.sets
    has_limits = is_papers_case and (ttr.exact() or not experiment.has_offset())
    if has_limits:
        data["ettr_limits"] = rv.ettr_limits(
            experiment.model, experiment.policy, data["slot_efficiency"], experiment.peer_policy
        )
        data["u"] = rv.p_to_u(experiment.policy.p)
    digits = 8 if ttr.exact() else 3
    rows = [("Slot efficiency", figure(node.slot_efficiency))] if node.slot_efficiency != 1 else []
    if math.isinf(ttr.mean()):
        if ttr.never_meet() < _TOO_RARE and not ttr.exact():
            data["never_meet"] = None
        rows.append(("ETTR", _infinite(experiment, ttr)))
    else:
        rows.append(("ETTR", _mean(ttr, clock, node.effort)))
        if has_limits and experiment.model.kind in ("markov", "trace"):
            low, high = data["ettr_limits"]
            rows.append(("Proved limits", clock.span(low, high, 8)))
        if data["variance"] is not None:
            deviation = clock.brief(math.sqrt(ttr.variance()), min(digits, 4))
            rows.append(("Standard deviation", deviation))
    rows += [
        (f"{100 * q:g}% meet within", clock.whole(n))
        for q, n in quantiles.items()
        if math.isfinite(n)
    ]
    if deadline := experiment.settings.search.deadline:
        data["miss_probability"] = known(float(ttr.survival(deadline)))
        limit = clock.brief(deadline, 6) if clock.is_stated else deadline
        rows.append((f"P(TTR > {limit})", _chance(data["miss_probability"], digits)))
    if has_limits and experiment.model.kind == "slow" and not experiment.peer_policy:
        data.update(f=rv.schur_f(experiment.model, data["u"]), g=rv.schur_g(data["u"]))
    if listed:
        data["survival"] = [*map(known, ttr.survival(range(listed + 1)).tolist())]
        rows += [(f"P(TTR > {t})", _chance(s, digits)) for t, s in enumerate(data["survival"])]
    return data, rows


def _run(settings: Settings, arguments: argparse.Namespace) -> Result:
    experiment = Experiment(settings, "exact")
    network, policy = experiment.checked.emulator, experiment.policy
    clock, duty_cycle = Clock.stated(experiment.slot_seconds), experiment.checked.duty_cycle()
    measured = Measured(arguments, experiment)
    found = find_worst_case(experiment) if arguments.worst_case else None
    sets_are_drawn = bool(settings.pairing.set_sizes)
    worst, worst_rows = describe_worst_case(found, sets_are_drawn, clock) if found else ({}, [])
    rows = _setting_rows(experiment, clock, duty_cycle) + worst_rows
    data: dict[str, Any] = {"p": policy.p, "ettr": None, "ettr_ms": None, "policy": policy.name}
    data.update(no_period=rv._lacks_period(policy), nodes=network.nodes, links=count_links(network))
    data.update(jammed_channels=network.jammed_channels, duty_cycle=duty_cycle or None)
    data.update(slot_seconds=clock.slot_seconds or None, **worst)
    if experiment.learns() and not measured.is_asked_for:
        rows.append(("ETTR", "there is none, as the trials of a node that learns differ; simulate"))
        return Result(data, table(rows))

    ttr = experiment.predicted()
    if found and found.makes_ettr_infinite and not math.isinf(ttr.mean()):
        rows.append(("ETTR", "infinite: the worst case shows that some trials never meet"))
        data.update(ettr=math.inf, ettr_ms=clock.ms(math.inf))
    else:
        figures, more_rows = _distribution(experiment, ttr, clock, arguments.survival)
        data.update(figures)
        rows += more_rows
    compared, text = measured.compare(ttr)
    return Result({**data, **compared}, "\n\n".join([table(rows), *text]))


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
        help="find the longest TTR of a sequence; the MTTR is for all channels good, and the MCTTR "
        "for only one good channel. If there are too many cases to try, the result is a lower "
        "bound",
    )
    add_measured_arguments(parser)


COMMAND = Command(
    "ettr",
    "compute the ETTR and the distribution of TTR",
    ("--channels 8 --rho 0.7 --r 0.01,1", "--policy jump-stay --channels 5 --rho 1 --worst-case"),
    "channels model rho r omega policy p nodes jammed duplex scenario measured worst-case json",
    _run,
    _add_arguments,
)
