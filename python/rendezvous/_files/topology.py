# SPDX-License-Identifier: GPL-3.0-or-later
"""Establishes the form of a topology's file from what it holds, or asks."""

from __future__ import annotations

import re

from .._errors import setting_error
from . import edge_columns
from .adjacency import Matrix, find_matrix, has_colon, neighbours
from .cells import Row
from .edge_titles import EdgeTitles
from .edges import EdgeList
from .graph import Choices, Graph, Listing, is_connected, plain
from .graph_formats import format_of, read_format
from .graph_text import GraphText

# In the header of its lists of neighbours.
_NETWORKX = re.compile(r"GMT \w{3} \w{3} +\d+ [\d:]{8} \d{4}")


def _edge_list(file: GraphText, rows: list[Row], choices: Choices) -> Listing:
    layout = choices.topology_layout
    if any(comment.startswith("%MatrixMarket matrix coord") for comment in file.comments):
        listing = EdgeList(file.path, rows[1:] or rows, [], choices).listing()
        size = int(rows[0][1][0][:5]) if rows[0][1][0].isdecimal() else 0
        listing.nodes = [str(k + 1) for k in range(size)]
        return listing
    places = {tuple(map(bool, cells)) for _, cells in rows[1:]} if file.delimiter == "\t" else set()
    if len(places) > 1 == len(set(map(sum, places))):  # the tabs only line the columns up
        rows = [(number, [*filter(None, cells)]) for number, cells in rows]
    top = EdgeTitles(file.path, rows, layout, file.delimiter)
    comment = file.opening_comment()  # where NumPy writes titles
    comment[:1] = [title or "index" for title in comment[:1]]  # a first title that is only #
    is_header = edge_columns.ends(comment) and len(comment) == len(rows[-1][1])
    titles = top.titles or (comment if is_header else [])
    listing = EdgeList(file.path, top.rows, titles, choices).listing()
    listing.warnings += top.warnings
    return listing


def _of_known_program(file: GraphText, rows: list[Row], choices: Choices) -> Listing | None:
    gains = [(number, cells) for number, cells in rows if cells[0] == "gain" and len(cells) == 4]
    if gains and all(cells[0] in ("gain", "noise") and len(cells) == 4 for _, cells in rows):
        listing = EdgeList(file.path, gains, ["", "from", "to", "gain"], choices).listing()
        listing.form = "TOSSIM's list of gains"
        return listing
    is_networkx = any(map(_NETWORKX.fullmatch, file.comments))
    if is_networkx and any(cells[-1].startswith("{") for _, cells in rows):
        nodes: list[Row] = []
        links = []
        for number, cells in rows:
            if cells[-1].startswith("{") and nodes:
                links.append((number, [nodes[-1][1][0], *cells]))
            else:
                nodes.append((number, cells[:1]))
        listing = EdgeList(file.path, links or rows, [], choices).listing()
        declared = neighbours(file.path, nodes)
        return Listing(declared.form, listing.pairs, listing.weights, declared.nodes)
    if is_networkx or all(has_colon(cells) for _, cells in rows):
        return neighbours(file.path, rows)
    return None


def _matrix_unless_a_list(path: str, rows: list[Row], matrix: Matrix) -> Listing:
    """A small square may be a list of edges as well."""
    small = [[*map(plain, cells)] for _, cells in rows[-matrix.size :] if 2 <= len(cells) <= 3]
    pairs = [(row[0], row[1]) for row in small if row[0] != row[1] or row[2:] != ["0"]]
    if not matrix.is_sure and all(map(all, pairs)) and is_connected(pairs):
        raise ValueError(
            f"{path}: may be an adjacency matrix, or a list of edges. Give "
            "--topology-layout matrix or --topology-layout edges"
        )
    return matrix.listing()


def _listing(file: GraphText, choices: Choices) -> Listing:
    layout = choices.topology_layout
    if choices.topology_columns and layout in ("matrix", "neighbours"):
        raise setting_error(
            "topology_columns",
            "is for a list of edges, so it cannot be used with --topology-layout matrix or "
            "neighbours",
        )
    is_told = bool(layout or choices.topology_columns)
    if name := format_of(file.start()):
        if is_told:
            which = "topology_layout" if layout else "topology_columns"
            raise setting_error(
                which, f"is for a table, and {file.path} is {name}; leave this setting out"
            )
        return read_format(file.path, name, "".join(file.text()))
    rows = [row for row in file.rows() if any(row[1])]
    if not rows or (edge_columns.ends(rows[0][1]) and not rows[1:] and layout != "edges"):
        has_comments = re.search("(?m)^[#%]", file.start())
        hint = ". Lines that begin with # or % are comments" if has_comments else ""
        raise ValueError(f"{file.path}: has no edges; give two nodes on each line{hint}")
    if layout == "neighbours":
        return neighbours(file.path, rows)
    if not is_told and (listing := _of_known_program(file, rows, choices)):
        return listing
    may_be_matrix = layout == "matrix" or not is_told
    matrix = find_matrix([cells for _, cells in rows]) if may_be_matrix else None
    if layout == "matrix":
        if not matrix:
            raise setting_error(
                "topology_layout",
                f"{file.path} is not a square of numbers, so it cannot be read as a matrix",
            )
        return matrix.listing()
    if matrix and matrix.may_have_titles:
        raise ValueError(
            f"{file.path}: the first row and column may number the nodes. If they do, empty the "
            "first cell; if they hold weights, give --topology-layout matrix"
        )
    if matrix and matrix.is_likely:
        return _matrix_unless_a_list(file.path, rows, matrix)
    if matrix and matrix.size > 3 and not edge_columns.ends(rows[0][1]):
        raise ValueError(
            f"{file.path}: is square, but its diagonal is not that of an adjacency matrix. Give "
            "--topology-layout matrix to ignore the diagonal, or name the columns of a list of "
            "edges, as in --topology-columns from,to,weight"
        )
    return _edge_list(file, rows, choices)


def read_topology(path: str, choices: Choices) -> Graph:
    return Graph(path, _listing(GraphText(path), choices), choices)
