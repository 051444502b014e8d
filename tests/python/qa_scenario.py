# SPDX-License-Identifier: GPL-3.0-or-later
"""Scenario files, as people really write them."""

import shutil

import support

FLAGS = "ettr --channels 3 --rho 0.9 --r 0.001,1 --omega 0.5 --policy uniform"
SCENARIO = "channels: 3\nrho: 0.9\nr: [1e-3, 1]\nomega: .5  # état\npolicy: uniform\n"
TRACE = "0,1,1\n1,1,0\n0,0,1\n0,1,0\n"


class Scenarios(support.TestCase):
    def test_a_scenario_says_what_its_flags_say_in_any_encoding(self):
        expected = self.json(FLAGS)
        for encoding, newline in (
            ("utf-8", "\n"),
            ("utf-8-sig", "\r\n"),
            ("utf-16", "\r\n"),
            ("cp1252", "\r"),
        ):
            (self.directory / "s.yaml").write_bytes(
                SCENARIO.replace("\n", newline).encode(encoding)
            )
            self.assertEqual(self.json("ettr --scenario s.yaml"), expected)

    def test_flags_override_a_scenario_and_its_alternatives(self):
        (self.directory / "s.yaml").write_text(SCENARIO + "max-slots: 5\n")
        self.assertEqual(
            self.json("ettr --scenario s.yaml --model slow --p 0.5,0.3,0.2 --r 0.01,1"),
            self.json("ettr --rho 0.9 --p 0.5,0.3,0.2 --r 0.01,1"),
        )

    def test_nested_lists_and_files_beside_the_scenario(self):
        (self.directory / "sub").mkdir()
        (self.directory / "sub" / "t.csv").write_text(TRACE)
        for text, flags in [
            ("transitions: [[0.9, 0.1], [0.2, 0.8]]", "--p11 0.8 --p00 0.9"),
            ("mixture: [[1, 0.3]]", "--rho 0.3"),
            ("state_probs: [[0.5, 0.5], [0.1, 0.9]]", "--rho 0.5,0.9"),
            ("trace: t.csv\nmodel: markov", "--trace sub/t.csv --model markov"),
        ]:
            (self.directory / "sub" / "s.yaml").write_text(text)
            self.assertAlmostEqual(
                self.json("ettr --scenario sub/s.yaml")["ettr"],
                self.json(f"ettr {flags}")["ettr"],
                9,
            )

    def test_mistakes_are_refused_with_their_line(self):
        for text, mentions in [
            ("rho: 0.5\nchanels: 3\n", ["line 2", "did you mean channels"]),
            ("rho: 0.5\nrho: 0.6\n", ["line 2", "twice"]),
            ("rho: high\n", ["line 1", "rho", "not a number"]),
            ("channels: 3\nrho: 0,5\n", ["rho"]),
            ("r: [0.1, 1\n", ["line"]),
            ("- 1\n", ["name: value"]),
            ("format_version: 2\n", ["format_version"]),
            ("r: &a [*a]\n", ["line 1"]),
            ("r: " + "[" * 5000, ["s.yaml"]),
        ]:
            (self.directory / "s.yaml").write_text(text)
            self.assert_refused("ettr --scenario s.yaml", *mentions)
        self.assert_refused("ettr --scenario /dev/zero", "limit")

    def test_files_in_format_1_still_open(self):
        for name in ("format1.yaml", "format1.jsonl"):
            shutil.copy(support.DATA / name, name)
        old = self.json("report format1.jsonl")
        self.assertEqual((old["trials"], old["censored"], old["linked"]), (60, 0, 54))
        self.command("loopback --scenario format1.yaml --log new.jsonl")
        self.assertEqual(
            support.read_lines("new.jsonl")[1:], support.read_lines("format1.jsonl")[1:]
        )


if __name__ == "__main__":
    support.main()
