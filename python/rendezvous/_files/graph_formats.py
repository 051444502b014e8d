# SPDX-License-Identifier: GPL-3.0-or-later
"""Nodes and links in JSON; and GraphML, GML, GEXF and Pajek, which NetworkX reads."""

from __future__ import annotations

import io
import json
import math
import re
from typing import Any, Callable

from .edge_columns import may_be_weight, weight_title
from .graph import Listing, plain
from .graph_text import weight_in

_SIGNS = {
    "GraphML": r"<(\w+:)?graphml\b",
    "GEXF": r"<gexf\b",
    "GML": r"(?m)^\s*graph\s*\[",
    "Pajek": r"(?im)^\*vertices\s+\d",
    # A K7 file has one line of JSON above its table.
    "JSON": r'\A\s*(?!.*\}\s*\n\w)(\{\s*"|\[\s*[\[{])',
}
_DIRECTED = r'(?im)"directed"\s*:\s*true|\bdirected\s+1|(default|type)\s*=\s*.directed|^\*arcs'
# Pajek may list links that work both ways beside its arcs.
_UNDIRECTED = r"(?im)^\*edges.*\s+\d"
Edges = list[tuple[Any, Any, dict[Any, Any]]]


def format_of(start: str) -> str | None:
    return next((name for name, sign in _SIGNS.items() if re.search(sign, start[:8192])), None)


def _gml(networkx: Any, text: str) -> Any:
    """Files repeat edges without saying so, and may lack labels or repeat them."""
    text = re.sub(_SIGNS["GML"], "graph [ multigraph 1 ", text, count=1)
    graph = networkx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label=None)
    labels = networkx.get_node_attributes(graph, "label")
    is_named = len(set(map(str, labels.values()))) == len(graph)
    return networkx.relabel_nodes(graph, labels) if is_named else graph


def _parse(path: str, name: str, text: str) -> Any:
    try:
        import networkx
    except ImportError:
        raise ValueError(
            f"{path}: is {name}, which is read with NetworkX; install NetworkX (python3-networkx "
            "in Debian, networkx in conda), or save the graph as a list of edges"
        ) from None
    # The text is decoded already, whatever its first line says.
    xml = io.StringIO(re.sub(r"^\s*<\?xml.*?\?>", "", text))
    parsers: dict[str, Callable[[], Any]] = {
        "GraphML": lambda: networkx.read_graphml(xml),
        "GEXF": lambda: networkx.read_gexf(xml),
        "GML": lambda: _gml(networkx, text),
        "Pajek": lambda: networkx.parse_pajek(text),
    }
    if name == "GraphML" and len(re.findall(r"<graph[\s>]", text)) > 1:
        raise ValueError(f"{path}: holds several graphs; save the one that you want by itself")
    if name == "Pajek" and re.search(r"(?im)^\*(arcs|edges)list", text):
        raise ValueError(
            f"{path}: has Pajek's lists of neighbours, which cannot be read; save it with *Edges"
        )
    try:
        graph = parsers[name]()
    except Exception as error:  # NetworkX lets through whatever a damaged file causes
        raise ValueError(f"{path}: cannot be read as {name}: {str(error)[:200]}") from None
    if name == "Pajek" and int(re.findall(r"(?i)\*vertices\s+(\d{1,9})", text)[0]) > len(graph):
        raise ValueError(f"{path}: its vertices need a label each, and no two may be the same")
    return graph


def _node_link(path: str, text: str) -> tuple[list[Any], Edges]:
    """As NetworkX, D3 and NetJSON have it."""
    try:
        graph = json.loads(text)
        links = graph["links" if "links" in graph else "edges"]
        nodes = [node.get("id", k) for k, node in enumerate(graph.get("nodes", []))]
        ends = [link[end] for link in links for end in ("source", "target")]
        # D3 may call a node by its name, or by its place in the list.
        for others in ([node.get("name") for node in graph.get("nodes", [])], range(len(nodes))):
            if not set(ends) <= set(nodes) and set(ends) <= set(others):
                nodes = list(others)
        return nodes, [*zip(ends[::2], ends[1::2], links)]
    except json.JSONDecodeError as error:
        raise ValueError(f"{path}, line {error.lineno}: {error.msg}") from None
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        raise ValueError(
            f'{path}: is JSON, and needs "links" or "edges", each with a "source" and a "target"'
        ) from None


def read_format(path: str, name: str, text: str) -> Listing:
    usual: dict[Any, Any] = {}
    if name == "JSON":
        nodes, edges = _node_link(path, text)
    else:
        graph = _parse(path, name, text)
        nodes, edges = list(graph), list(graph.edges(data=True))
        usual = graph.graph.get("edge_default", {})
    if not edges:
        raise ValueError(f"{path}: has no edges")
    title = weight_title(sorted({str(key) for *_, data in edges for key in data}))
    weights = [weight_in(str(data.get(title, usual.get(title, "not given")))) for *_, data in edges]
    pairs = [(plain(str(first)), plain(str(second))) for first, second, _ in edges]
    form = name + (f", with the weights in {title}" if title else "")
    listing = Listing(form, pairs, weights, [plain(str(node)) for node in nodes])
    # A file that calls itself directed may still give each link once.
    is_reciprocal = not set(pairs).isdisjoint((b, a) for a, b in pairs if a != b)
    is_directed = re.search(_DIRECTED, text) and not re.search(_UNDIRECTED, text)
    listing.is_directed = is_reciprocal and bool(is_directed)
    zeros = {str(key) for *_, data in edges for key in data if data[key] in (0, math.inf)}
    for key in sorted(filter(may_be_weight, zeros - {"source", "target"})) if not title else ():
        listing.warnings.append(
            f"edges in {path} whose {key[:20]} is 0 or infinite still count as edges, since "
            f"{key[:20]} is not read as their weight"
        )
    return listing
