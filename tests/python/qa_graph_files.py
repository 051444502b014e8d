# SPDX-License-Identifier: GPL-3.0-or-later
"""A topology's file is read as its author meant it, or the command asks."""

import collections
import itertools
import json
import pathlib
import re
import sys
from unittest import mock

import numpy as np
from gnuradio.rendezvous._files.graph import Choices
from gnuradio.rendezvous._files.topology import read_topology

import graph_forms
import support

# Six nodes and seven links.
HOUSE = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (1, 3), (3, 6)]
READING = "is read as"


def lines(form, pairs=HOUSE):
    return "".join(form.format(a, b, k=k) + "\n" for k, (a, b) in enumerate(pairs))


def unordered(pairs):
    return {frozenset(map(str, pair)) for pair in pairs}


def links_in(path, **choices):
    graph = read_topology(path, Choices(**choices))
    return unordered((graph.names[a - 1], graph.names[b - 1]) for a, b in graph.links)


class RoundTrip(support.TestCase):
    def test_every_form_gives_the_same_graph_or_is_refused(self):
        rng, refused, count = np.random.default_rng(1), collections.Counter(), 0
        for _, names, is_weighted in itertools.product(range(3), graph_forms.NAMES, (False, True)):
            graph = graph_forms.random_graph(rng, names, is_weighted)
            for path, write in graph_forms.forms_for(names).items():
                write(graph, path)
                name = {node: str(node) for node in graph}
                if path in graph_forms.UNNAMED:
                    name = {node: k for k, node in enumerate(graph, 1)}
                elif "russian" in path:
                    name = {n: text.encode("cp1251").decode("latin-1") for n, text in name.items()}
                count += 1
                try:
                    found = links_in(path)
                except ValueError as error:
                    self.assertRegex(str(error), "--topology-(layout|columns)", path)
                    refused[path] += 1
                    continue
                expected = unordered((name[a], name[b]) for a, b in graph.edges)
                if path == "frame_no_index.csv" and found == expected | unordered([(0, 1)]):
                    # Its header makes it the very file that NetworkX writes for that other graph.
                    said = " ".join(read_topology(path, Choices()).warnings)
                    self.assertTrue(found == expected or "--topology-layout titled" in said)
                else:
                    self.assertEqual(found, expected, f"{path}, {names}")
        self.assertLess(sum(refused.values()), 0.05 * count, refused)


class Files(support.TestCase):
    def links(self, text, **choices):
        pathlib.Path("g").write_text(text)
        return links_in("g", **choices)

    def assert_house(self, text, **choices):
        self.assertEqual(self.links(text, **choices), unordered(HOUSE), text)

    def assert_asks(self, text, answers, **given):
        """`answers` has the links that each flag in the message leads to."""
        with self.assertRaises(ValueError) as refusal:
            self.links(text)
        offered = dict.fromkeys(re.findall(r"--[a-z-]+ [a-z,]*[a-z]", str(refusal.exception)))
        self.assertEqual(list(offered), list(answers))
        for flag, links in answers.items():
            name, value = flag[2:].replace("-", "_").split()
            choice = {name: value.split(",") if name == "topology_columns" else value}
            self.assertEqual(self.links(text, **choice, **given), unordered(links), flag)

    def test_other_programs_lists(self):
        for text in (
            lines("{} -- {}"),
            lines("{} -> {}  # a link"),
            lines("{},{} #note"),
            '"","from","to"\n' + lines('"{k}",{},{}'),
            "from to\n" + lines("{k} {} {}", HOUSE[::-1]),
            "from,to\n" + lines("{},{},1"),
            "src,dst\n" + lines("{},{}", HOUSE[:3]) + "src,dst\n" + lines("{},{}", HOUSE[3:]),
            "u,v\n" + lines("{},{}", HOUSE[:3]) + "\ufeffu,v\n" + lines("{},{}", HOUSE[3:]),
            "# GMT +1\n" + lines("{} {} 0.5"),
            lines("{}\t{}", HOUSE[:3]) + lines("{}\t\t{}", HOUSE[3:]),
            lines("{} {} {{}}", HOUSE[:3]) + lines("{} {} {{'color': 'red'}}", HOUSE[3:]),
            lines('{} {} {{"weight": 2}}') + '1 6 {"weight": 0}',
            "src,dst,rssi,pdr_pct\n" + lines("{},{},-60,90") + "1,6,-100,0\n",
            "1: 2, 3\n3: 2, 4, 6\n5: 4, 6\n",
            "Source,Target,Type,Id,Label,Weight\n" + lines("{},{},Undirected,{k},,1"),
            "| a | b |\n|---|---|\n" + lines("| {} | {} |"),
            "%%MatrixMarket matrix coordinate pattern symmetric\n6 6 7\n" + lines("{} {}"),
            "6 7\n" + lines("{} {} 0.5"),
            "6\n" + lines("{} {}"),
            "1: 2 3\n2: 3\n3: 4, 6\n5: 4 6\n",
            "graph [\n"
            + "".join(f"node [ id {k} ]\n" for k in range(1, 7))
            + lines("edge [ source {} target {} ]", HOUSE * 2)
            + "]",
        ):
            self.assert_house(text)

    def test_a_comment_is_no_part_of_a_name(self):
        found = self.links("a,b #first\nb,c\nc,d #2nd\nb,d # door, open\n")
        self.assertEqual(found, unordered(["ab", "bc", "cd", "bd"]))
        found = self.links("Mote #A,Mote #B\nMote #B,Mote #12 # wall\n")
        self.assertEqual(found, unordered([("Mote #A", "Mote #B"), ("Mote #B", "Mote #12")]))

    def test_other_lines_tell_a_name_from_a_comment(self):
        triangle = "Mote #A,Mote #B\nMote #B,Mote #C\nMote #C,Mote #A #wall\n"
        for text, pairs in (
            ("Base,USRP #30A\nBase,USRP #31B\n", [("Base", "USRP #30A"), ("Base", "USRP #31B")]),
            (triangle, [(f"Mote #{a}", f"Mote #{b}") for a, b in ("AB", "BC", "CA")]),
            ("n1,n2\nn2,n3\nn3,n1 % 10 m\n", [("n1", "n2"), ("n2", "n3"), ("n3", "n1")]),
            ("#,source,target\n0,c,d\n1,a,b\n2,b,c\n", ["ab", "bc", "cd"]),
            ("a b\nb c #2 wall\nc d % 2 walls\n", ["ab", "bc", "cd"]),
            ("source,target,Link #,pdr\na,b,1,.9\nb,c,2,.9\na,c,3,0\n", ["ab", "bc"]),
        ):
            self.assertEqual(self.links(text), unordered(pairs), text)

    def test_testbeds(self):
        both = HOUSE + [pair[::-1] for pair in HOUSE]
        everyone = itertools.product(range(1, 7), repeat=2)
        self.assert_house("".join(f" {a} {b} {0.9 * ((a, b) in both):.3f}\n" for a, b in everyone))
        gains = lines("gain\t{}\t{}\t-70.0", both) + lines("gain\t{}\t{}\t-99", [(1, 6), (6, 1)])
        self.assert_house(gains + "noise\t1\t-105.0\t4.0\n", min_weight=-90)
        k7 = '{"node_count": 6, "channels": [11, 12]}\ndatetime,src,dst,channel,mean_rssi,pdr\n'
        for channel, weak in ((11, 0.7), (12, 0.1)):
            k7 += lines(f"2020-01-01T00:00:00.0,{{}},{{}},{channel},-70,0.9", both)
            k7 += lines(f"2020-01-01T00:00:00.0,{{}},{{}},{channel},-70,{weak}", [(1, 6), (6, 1)])
        self.assert_house(k7, min_weight=0.5)
        self.assertEqual(len(self.links(k7, min_weight=0.4)), 8)

    def test_a_weight_of_0_is_no_link(self):
        text = lines("{},{},-60") + "1,6,0\n"
        self.assert_house(text)
        self.assert_house(text, min_weight=-60)
        self.assert_house(lines("{} {} {{'weight': np.float64(0.5)}}") + "1 6 {'weight': 0}")
        self.assert_house(text + "1,6,-95\n", min_weight=-85)
        self.assert_house(lines("{};{};80 %") + "1;6;5\u00a0% # poor\n", min_weight=0.5)
        self.assert_house(lines("{},{},80%") + "1,6,5%\n2,6,\n", min_weight=0.5)
        self.assertEqual(len(self.links(lines("{},{},1") + "1,6,0\n", min_weight=0)), 8)

    def test_a_file_that_fits_two_readings_is_a_question(self):
        edges, titled = "--topology-layout edges", "--topology-layout titled"
        weighted, bare = "--topology-columns from,to,weight", "--topology-columns from,to"
        self.assert_asks("6 7\n" + lines("{} {}"), {edges: [*HOUSE, (6, 7)], titled: HOUSE})
        self.assert_asks("0,1\n" + lines("{},{}"), {edges: [*HOUSE, (0, 1)], titled: HOUSE})
        self.assert_asks(
            "0 1 2\n1 2 3\n2 3 1\n3 4 3\n",
            {
                weighted: [(0, 1), (1, 2), (2, 3), (3, 4)],
                "--topology-columns skip,from,to": [(1, 2), (2, 3), (3, 1), (4, 3)],
            },
        )
        self.assert_asks(
            "0 1 2\n2 0 3\n2 1 0\n",
            {"--topology-layout matrix": [(1, 2), (1, 3), (3, 2)], edges: [(0, 1), (2, 0)]},
        )
        self.assert_asks(
            "1 2 4\n2 1 3\n3 2 4\n4 3 1\n",
            {
                weighted: [(1, 2), (3, 2), (4, 3)],
                "--topology-layout neighbours": [(1, 2), (2, 3), (3, 4), (4, 1)],
            },
            one_way_links="keep",
        )
        self.assert_asks(
            "from,to,floor\n" + lines("{},{},1") + "1,6,0\n",
            {weighted: HOUSE, bare: [*HOUSE, (1, 6)]},
        )
        self.assert_asks(
            ",1,2,3\n1,0,1,1\n2,1,0,1\n3,0,1,0\n",
            {
                "--one-way-links keep": [(1, 2), (2, 3), (1, 3)],
                "--one-way-links drop": [(1, 2), (2, 3)],
            },
        )

    def test_what_would_be_dropped_or_merged_is_refused(self):
        one_way = [{"source": a, "target": b} for a, b in ("ab", "ba", "bc", "cd", "da")]
        for text, mention in (
            ("01 2\n2 3\n3 1\n", "'01' and '1' may be one node or two"),
            ("1 2 3\n2 3\n3 4\n", "--topology-layout neighbours"),
            ("1,2,0.5\n2,3,\n", "line 2: '' in column 3 is not a weight"),
            ("2 -1 -1 0\n-1 2 -1 0\n-1 -1 3 -1\n0 0 -1 1\n", "its diagonal is not"),
            ("0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", "may number the nodes"),
            ("0 -1 2\n-1 0 3\n2 3 0\n", "the weight -1 may stand for no edge. Give --min-weight 2"),
            ("a,b\nb,c\nsrc,dst\na,c\nb,d\n", "line 1: looks like an edge, but stands above"),
            ("source,target\n", "has no edges"),
            ("gw,Node # 1\ngw,Node # 2\n", "may end a name or begin a comment"),
            ("gw,Node # 1\ngw,Hall\nHall,Node # 2\n", "may end a name or begin a comment"),
            ("from,to\ngw,#1\ngw,#2\n#2,#3\n", "#2 is a node's name, but"),
            ("A,B\nB,C\nA,C #2 wall\n", "'C' and 'C #2 wall' may be one node or two"),
            (json.dumps({"directed": True, "links": one_way}), "for 3 pairs of nodes"),
            ("1,2,.9\n2,1,0\n2,3,.9\n3,2,0\n", "for 2 pairs of nodes, the edge works in one"),
            ("0 1 0 0\n0 0 1 0\n0 0 0 1\n1 0 0 0\n", "for 4 pairs of nodes"),
            ("src,dst,cost\n1,2,1\n2,3,2\n1,3,-1\n", "may hold weights"),
            ('*Vertices 3\n1 "a"\n2 "a"\n3 "b"\n*Edges\n1 3\n2 3\n', "no two may be the same"),
            ('{"graph": [1, 2]}', 'is JSON, and needs "links"'),
            ("<graphml><graph><node id='1'>", "cannot be read as GraphML"),
        ):
            with self.assertRaisesRegex(ValueError, mention):
                self.links(text)
        with mock.patch.dict(sys.modules, networkx=None):
            with self.assertRaisesRegex(ValueError, "is GML, which is read with NetworkX"):
                self.links("graph [ node [ id 1 ] ]")


class Command(support.TestCase):
    def test_it_says_how_it_read_the_file(self):
        pathlib.Path("g.csv").write_text("from,to,pdr\n" + lines("{},{},0.9") + "1,6,0.2\n")
        flags = f"--topology g.csv --policy uniform {support.QUICKLY}"
        done = self.command(f"ettr {flags} --min-weight 0.5", notes=READING)
        self.assertEqual(
            done.stderr,
            "gr_rendezvous: g.csv is read as a list of edges from line 2, with the nodes in "
            "columns 1 and 2 and the weights in column 3 (pdr): 6 nodes, from 1 to 6, and "
            "7 edges with a weight of 0.5 or more\n",
        )
        self.assertEqual(self.json(f"ettr {flags}", READING)["links"], 8)
        log = self.json(f"simulate {flags} --min-weight 0.5 --trials 1", READING)["log"]
        self.assertEqual(self.json(f"report {log}")["links"], 7)
        self.assertEqual(self.json("ettr --nodes 5")["links"], 10)

    def test_a_named_topology_replaces_a_scenario_s_file_and_how_to_read_it(self):
        pathlib.Path("s.yaml").write_text("topology: g.csv\nmin_weight: 0.5\n")
        self.assertEqual(self.json("ettr --scenario s.yaml --topology ring --nodes 4")["links"], 4)

    def test_bad_input(self):
        pathlib.Path("g.csv").write_text(lines("{},{}"))
        pathlib.Path("w.csv").write_text(lines("{},{},0.5") + "6,9,0\n")
        pathlib.Path("loss.csv").write_text("src,dst,loss\n" + lines("{},{},0.5"))
        for flags, mention in (
            ("--topology loss.csv --min-weight 0.1", "(loss) may hold weights, which are higher"),
            ("--topology g.csv --min-weight 1", "--min-weight: needs a weight for every edge"),
            ("--topology w.csv --min-weight 1", "--min-weight: no edge in w.csv has a weight that"),
            ("--topology w.csv", "no path joins nodes 1 and 9"),
            ("--topology ring --nodes 4 --min-weight 1", "is for a --topology that is read from"),
            ("--topology g.csv --topology-layout matrix", "g.csv is not a square of numbers"),
            ("--topology g.csv --topology-columns skip,from,to", "names 3 columns, but g.csv has"),
            ("--topology g.csv --topology-columns from,weight", "needs from and to"),
        ):
            self.assert_refused(f"ettr {flags}", mention)


if __name__ == "__main__":
    support.main()
