# SPDX-License-Identifier: GPL-3.0-or-later
"""The report of nodes that discover."""

from __future__ import annotations

import argparse
from typing import Any

from .._files.discovery_logs import Discovery
from .._files.output_file import OutputFile
from .._plots.links import plot_discovery
from .._plots.page import discovery_page
from .._plots.style import image_format, render
from .._settings.naming import counted
from .._text.formats import (
    describe_end,
    describe_ettr,
    describe_hopping,
    describe_model,
    figure,
    figures,
    known,
    network_rows,
    note,
    table,
)
from .._text.summaries import level_of
from .output import Result

_MOST_LISTED = 4


def _data(found: Discovery) -> dict[str, Any]:
    ttr, slots = found.logged.predicted, found.until_mutual()
    return {
        "p": None,
        "ettr": ttr and known(ttr.mean()),
        "reason": found.logged.reason or None,
        "nodes": len(found.settings),
        "links": len(found.links),
        "links_found": len(found.first_meetings()),
        "unheard": found.unheard,
        "until_mutual": slots,
        "share_slower": known(float(ttr.survival(slots))) if ttr and slots else None,
        "listened_slots": found.listened(),
        "slot_seconds": found.logged.slot_seconds,
    }


def _time(found: Discovery, slots: int) -> str:
    return f"{counted(slots, 'slot')} ({figure(slots * found.logged.slot_seconds, 3)} s)"


def _result_rows(found: Discovery) -> list[tuple[str, str]]:
    data, ttr = _data(found), found.logged.predicted
    rows = [("Edges found", f"{data['links_found']:,} of {data['links']:,}")] * bool(found.links)
    if slots := found.until_mutual():
        rows.append(("All heard after", _time(found, slots)))
    elif found.unheard:
        ways = [f"{a} has not heard {b}" for a, b in found.unheard[:_MOST_LISTED]]
        more = len(found.unheard) - len(ways)
        rows.append(("Not heard", ", ".join(ways) + (f", and {more:,} more" if more else "")))
    if not slots:
        rows.append(("Listened", f"every node for at least {_time(found, found.listened())}"))
    if ttr is None:
        return rows + [("Prediction", f"none: {found.logged.reason}")]
    rows.append(("Predicted mean", describe_ettr(ttr)))
    if not slots:
        share = known(float(ttr.survival(found.listened())))
        text = "of predicted runs have not heard all by then"
    else:
        share, text = data["share_slower"], "of predicted runs take longer than this one"
    return rows + ([] if share is None else [("Comparison", f"{100 * share:.1f}% {text}")])


def _rows(found: Discovery) -> list[tuple[str, str]]:
    first = next(iter(found.settings.values()))
    model = first["reference"] or (first["emulator"] or {}).get("model")
    rows = [("Nodes", f"{figures(list(found.settings), 16, '{:.0f}'.format)}; {level_of(first)}")]
    ideal = "none, so any prediction is for ideal channels"
    rows.append(("Model", describe_model(model) if model else ideal))
    policies = dict.fromkeys(describe_hopping(own["nodes"][0]) for own in found.settings.values())
    rows += [("Policy", text) for text in policies][:_MOST_LISTED]
    if found.unlogged:
        rows.append(("Heard, with no log", figures(found.unlogged, 16, "{:.0f}".format)))
    if first["level"] == "loopback":
        rows += network_rows({**first["emulator"], "until": "mutual"})
    elif found.links:
        rows.append(("Network", f"assumed to be all in range; until {describe_end('mutual')}"))
        rows += [row for row in network_rows(first["emulator"] or {}) if row[0] == "Jammer"]
    has_algorithm = any("steps" in own["nodes"][0] for own in found.settings.values())
    if found.logged.are_in_step and has_algorithm:
        rows.append(("Clock", "shared, as all nodes started within one slot"))
    return rows + _result_rows(found)


def report_discovery(
    found: Discovery, outputs: dict[str, OutputFile], arguments: argparse.Namespace, source: str
) -> Result:
    unused = [flag for flag in "check segment labels x metric".split() if vars(arguments)[flag]]
    for flag in unused + ["panel"] * (arguments.panel not in (None, "links")):
        raise ValueError(
            f"--{flag}: is for logs of trials, but these nodes discover neighbours and run no "
            "trials"
        )
    for log in found.logged.cut_logs:
        note(f"the last line of {log} is cut short, and is left out")
    rows = _rows(found)
    if "plot" in outputs:
        figure = plot_discovery(found, arguments.x_scale)
        outputs["plot"].write(render(figure, image_format(arguments.plot)))
    if "html" in outputs:
        outputs["html"].write(discovery_page(found, rows, source))
    if "csv" in outputs:
        outputs["csv"].write(found.as_csv())
    return Result(_data(found), table(rows))
