# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns settings into a network and a jammer, and into what the formulas make of those."""

from __future__ import annotations

import os
import re
from typing import Any, Sequence

from .. import _bindings as rv
from .._errors import setting_error
from .._files.channel_sets import read_sets
from .._files.graph import Choices
from .._files.topology import read_topology
from .._settings import values
from .._settings.declaring import library_keywords
from .._settings.parts import Network
from .._text.formats import note_once, printable, warn

has_network = rv._has_network


def network_keywords(given: Network) -> dict[str, Any]:
    """For emulator_settings."""
    keywords: dict[str, Any] = {**_graph_keywords(given), "capture": given.capture or []}
    if sets := given.sets:
        if isinstance(sets, str):
            sets, reading, warnings = read_sets(sets)
            note_once(reading)
            warn(*warnings)
        if "nodes" not in given and "links" not in keywords:
            keywords["nodes"] = len(sets)
        keywords["sets"] = sets
    return keywords


def _graph_keywords(given: Network) -> dict[str, Any]:
    keywords = library_keywords("emulator_settings", given)
    if given.given(("jammer", "jam_slots")) and "jammed" not in given:
        raise setting_error(
            "jammed",
            "is required for a jammer; give the number of channels that the jammer blocks, such as "
            "1",
        )
    choices = given.given(Choices._fields)
    if values.is_named_topology(given.topology):
        for name in choices:
            raise setting_error(name, "is for a --topology that is read from a file")
        if "topology" in given and not given.given(("nodes", "sets")):
            raise setting_error("topology", "goes with --nodes; give the number of nodes too")
        return keywords
    if not os.path.exists(given.topology):
        raise setting_error(
            "topology",
            f"{given.topology!r} is not an existing file, and is not one of clique, line, ring, "
            "grid or disk:R",
        )
    graph = read_topology(given.topology, Choices(**choices))
    if len(graph.names) > (most := rv._declared["emulator_settings"]["nodes"][3]):
        raise setting_error(
            "topology", f"has {len(graph.names):,} nodes, and the limit is {most:,.0f}"
        )
    if "nodes" in given and given.nodes != len(graph.names):
        raise setting_error(
            "nodes", f"is {given.nodes}, but the topology's file has {len(graph.names)}"
        )
    try:
        rv.emulator_settings(nodes=len(graph.names), links=graph.links, until=given.until)
    except setting_error as error:
        named = re.sub(r"\d+", lambda k: graph.names[int(k[0]) - 1][:20], error.problem)
        raise setting_error(error.setting, printable(named)) from None
    note_once(graph.reading)
    warn(*graph.warnings)
    name = printable(os.path.basename(given.topology))
    return {**keywords, "nodes": len(graph.names), "links": graph.links, "topology": name}


def informed_jam(
    model: rv.channel_model,
    policies: tuple[rv.policy, rv.policy],
    node: rv.node_settings,
    network: rv.emulator_settings,
) -> list[int]:
    """The channels that the informed jammer takes, if there is one."""
    channels, doubt = rv._informed_jam(model, policies[0], node, network, policies[1], "exact")
    if doubt:
        warn(doubt)
    return channels


class Pair:
    """The two nodes that formulas and blind policies are about; see nearest_pair() in planning.h.

    Only optimal() goes by the network as it is.
    """

    def __init__(self, node: rv.node_settings, network: rv.emulator_settings) -> None:
        self.node, self.whole = node, network
        self.network = rv._nearest_pair(network)

    def with_jammed(self, count: int) -> Pair:
        return Pair(self.node, self.network.replace(jammed=count, jammed_channels=[]))

    def ttr(
        self, model: rv.channel_model, policy: rv.policy, peer: rv.policy | None = None
    ) -> rv.ttr_distribution:
        """The policies are blind."""
        return rv._pair_distribution(model, policy, self.node, self.network, peer or policy)

    def optimal(
        self, model: rv.channel_model, rivals: Sequence[rv.policy] = (), **objective: Any
    ) -> rv.policy:
        return rv.policy.optimal_in(model, self.node, self.whole, rivals, **objective)
