# SPDX-License-Identifier: GPL-3.0-or-later
"""A graph as NetworkX, pandas, NumPy and a spreadsheet write it."""

import csv
import json
import pathlib

import networkx as nx
import numpy as np
import pandas as pd

NAMES = {
    "from 0": lambda k: k,
    "from 1": lambda k: k + 1,
    "sparse": lambda k: 100 + 7 * k,
    "words": lambda k: f"mote-{chr(97 + k)}",
    "spaces": lambda k: f"Node #{k}",
    "cyrillic": lambda k: "Узел" + chr(0x430 + k),
    "tuples": lambda k: divmod(k, 3),
}


def random_graph(rng, names, is_weighted):
    """Connected, with its nodes and its edges in a random order."""
    count = int(rng.integers(3, 13))
    pairs = {(int(rng.integers(k)), k) for k in range(1, count)}
    pairs |= {(a, b) for b in range(count) for a in range(b) if rng.random() < 0.2}
    graph, name = nx.Graph(), NAMES[names]
    graph.add_nodes_from(map(name, range(count)))
    for a, b in rng.permutation(sorted(pairs)).tolist():
        weight = {"weight": round(rng.uniform(0.1, 1), 2)} if is_weighted else {}
        graph.add_edge(name(a), name(b), **weight)
    return graph


def _sheet(rows, delimiter=",", encoding="utf-8-sig", decimal=".", **options):
    def write(graph, path):
        with open(path, "w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=delimiter, **options).writerows(
                [str(x).replace(".", decimal) if isinstance(x, float) else x for x in row]
                for row in rows(graph)
            )

    return write


def _links(graph):
    return [[a, b, *data.values()] for a, b, data in graph.edges(data=True)]


def _titled(*titles):
    return lambda graph: [titles[: len(_links(graph)[0])], *_links(graph)]


def _with_a_heading(graph):
    rows = _titled("Node A", "Node B", "PRR")(graph)
    return [["Links of the testbed", *[""] * (len(rows[0]) - 1)], [""] * len(rows[0]), *rows]


def _grid(graph, keep=lambda row, column: True):
    rows = nx.to_numpy_array(graph).tolist()
    cells = [[w if w and keep(j, k) else "" for k, w in enumerate(r)] for j, r in enumerate(rows)]
    return [["", *graph], *([node, *row] for node, row in zip(graph, cells))]


def _edges(**options):
    return lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path, **options)


def _frame(**options):
    return lambda graph, path: pd.DataFrame(_links(graph)).to_csv(path, **options)


def _adjacency(**options):
    return lambda graph, path: nx.to_pandas_adjacency(_named(graph)).to_csv(path, **options)


def _array(make, **options):
    return lambda graph, path: np.savetxt(path, make(graph), **options)


def _named(graph):
    return nx.relabel_nodes(graph, str)


def _as_json(graph, path):
    pathlib.Path(path).write_text(json.dumps(nx.node_link_data(_named(graph)), indent=1))


def _as_text(graph, path):
    pathlib.Path(path).write_text(nx.to_pandas_edgelist(graph).to_string(), "utf-8")


# By the file's name. These keep any names.
NAMED = {
    "comma.edgelist": lambda graph, path: nx.write_edgelist(graph, path, delimiter=","),
    "tab.edgelist": lambda g, path: nx.write_edgelist(g, path, delimiter="\t", data=False),
    "nx.gml": lambda graph, path: nx.write_gml(_named(graph), path),
    "nx.graphml": lambda graph, path: nx.write_graphml(_named(graph), path),
    "nx.graphml.gz": lambda graph, path: nx.write_graphml(_named(graph), path),
    "nx.gexf": lambda graph, path: nx.write_gexf(_named(graph), path),
    "nx.net": lambda graph, path: nx.write_pajek(_named(graph), path),
    "nx.json": _as_json,
    "pandas.csv": _edges(),
    "pandas.csv.gz": _edges(index=False),
    "pandas_bare.csv": _edges(index=False, header=False),
    "pandas_index_only.csv": _edges(header=False),
    "pandas_label.csv": _edges(index_label="edge"),
    "pandas_r.csv": _edges(index_label=False),
    "pandas.tsv": _edges(sep="\t"),
    "pandas_german.csv": _edges(sep=";", decimal=",", index=False),
    "pandas_quoted.csv": _edges(quoting=csv.QUOTE_ALL),
    "frame.csv": _frame(),
    "frame_no_index.csv": _frame(index=False),
    "adjacency.csv": _adjacency(),
    "adjacency_no_index.csv": _adjacency(index=False),
    "adjacency_no_header.csv": _adjacency(header=False),
    "adjacency_r.csv": _adjacency(index_label=False),
    "distances.csv": lambda g, path: nx.to_pandas_adjacency(_named(g), nonedge=np.inf).to_csv(path),
    "adjacency_german.csv": _adjacency(sep=";", decimal=","),
    "sheet.csv": _sheet(_titled("From", "To", "Weight")),
    "sheet_bare.csv": _sheet(_links),
    "sheet_heading.csv": _sheet(_with_a_heading),
    "sheet_russian.csv": _sheet(_titled("Кто", "Кому", "Вес"), ";", "cp1251", ","),
    "sheet_unicode.txt": _sheet(_titled("Sender", "Receiver", "Quality"), "\t", "utf-16"),
    "sheet_grid.csv": _sheet(_grid),
    "sheet_triangle.csv": _sheet(lambda graph: _grid(graph, lambda row, column: row < column)),
}
# These are split at spaces, so NetworkX itself cannot read names with spaces from them.
BY_SPACES = {
    "nx.edgelist": nx.write_edgelist,
    "nx.edgelist.gz": nx.write_edgelist,
    "bare.edgelist": lambda graph, path: nx.write_edgelist(graph, path, data=False),
    "weighted.edgelist": nx.write_weighted_edgelist,
    "nx.adjlist": nx.write_adjlist,
    "multiline.adjlist": nx.write_multiline_adjlist,
    "pandas.txt": _as_text,
}
# These number the nodes from 1, in the graph's order.
UNNAMED = {
    "matrix.txt": _array(nx.to_numpy_array),
    "matrix.csv": _array(nx.to_numpy_array, delimiter=",", fmt="%g"),
    "matrix_header.txt.gz": _array(nx.to_numpy_array, fmt="%.2f", header="who hears whom"),
    "booleans.csv": _array(lambda graph: nx.to_numpy_array(graph) > 0, delimiter=",", fmt="%s"),
    "upper.txt": _array(lambda graph: np.triu(nx.to_numpy_array(graph)), fmt="%g"),
}
# These are for nodes that are numbers.
NUMBERED = {
    "array.txt": _array(_links),
    "array.csv": _array(_links, delimiter=",", fmt="%g"),
    "array_header.txt": _array(lambda graph: list(graph.edges), fmt="%d", header="source target"),
}


def forms_for(names):
    is_number = isinstance(NAMES[names](0), int)
    by_spaces = BY_SPACES if names != "spaces" else {}
    return {**NAMED, **by_spaces, **UNNAMED, **(NUMBERED if is_number else {})}
