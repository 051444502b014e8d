# SPDX-License-Identifier: GPL-3.0-or-later
"""The library keeps to the layers in docs/architecture.md."""

import re

import support

LAYERS = [
    "blocks virtual_usrp",
    "messages",
    "experiment survey",
    "log",
    "simulation emulation radio",
    "node",
    "agreement held_link packets",
    "slots",
    "search analysis phy",
    "hopping network",
    "model",
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer.split()}


class Layout(support.TestCase):
    def test_includes_point_down_and_only_the_top_knows_pmts(self):
        sources = [path for path in (support.SOURCE / "lib").glob("*/*.[ch]*")]
        self.assertEqual({path.parent.name for path in sources}, set(DEPTH))
        for path in sources:
            text, depth = path.read_text(), DEPTH[path.parent.name]
            for included in re.findall(r'#include "(\w+)/', text):
                self.assertGreaterEqual(DEPTH[included], depth, f"{path} includes {included}")
            self.assertTrue(depth <= DEPTH["messages"] or "pmt::" not in text, path)

    def test_no_two_headers_define_a_class_of_one_name(self):
        # The linker would take one's functions for the other's, without a word.
        defined = r"^(?:class|struct) (?:RENDEZVOUS_API )?([a-z_]+)(?: |$)"
        names = [
            name
            for path in (support.SOURCE / "lib").glob("*/*.h")
            if path.parent.name != "virtual_usrp"
            for name in re.findall(defined, path.read_text(), re.MULTILINE)
        ]
        self.assertIn("hop_table", names)
        self.assertEqual([name for name in names if names.count(name) > 1], [])

    def test_python_imports_point_down(self):
        layers = ["_cli", "_survey _sweeps _qt", "_radios", "_runs _plots", "_text _files"]
        layers += ["_settings _usrp", "_errors"]
        depths = {name: depth for depth, layer in enumerate(layers) for name in layer.split()}
        for path in (support.SOURCE / "python" / "rendezvous").glob("*/*.py"):
            for imported in re.findall(r"^from \.\.(\w+)", path.read_text(), re.MULTILINE):
                self.assertGreater(
                    depths[imported], depths[path.parent.name], f"{path}: {imported}"
                )


if __name__ == "__main__":
    support.main()
