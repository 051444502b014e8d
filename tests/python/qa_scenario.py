# SPDX-License-Identifier: GPL-3.0-or-later
"""Scenario, trace and joint files, as people really write them."""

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


class Tables(support.TestCase):
    def ettr(self, flag, text, encoding="utf-8"):
        (self.directory / "t.csv").write_bytes(text.encode(encoding))
        return self.json(f"ettr {flag} t.csv --p 0.5,0.3,0.2")["ettr"]

    def test_a_trace_reads_the_same_however_it_was_saved(self):
        expected = self.ettr("--trace", TRACE)
        numbered = "".join(f"{k},{row}\n" for k, row in enumerate(TRACE.split()))
        for text in (
            TRACE.replace(",", ";").replace("\n", "\r\n"),
            TRACE.replace(",", "\t"),
            TRACE.replace(",", " "),
            TRACE.replace("1", "1.0"),
            TRACE.replace("1", '"1"').replace("\n", ",\n\n"),
            "Survey of the band\n# a comment\nch0,ch1,ch2\n" + TRACE,
            "slot,a,b,c\n" + numbered,
            ",0,1,2\n" + numbered,
        ):
            with self.subTest(text):
                self.assertEqual(self.ettr("--trace", text, "utf-8-sig"), expected)

    def test_a_joint_table_takes_decimal_commas(self):
        chances = 0.01 * 0.25 + 0.09 + 0.04, 0.25 + 0.01 * 0.13
        expected = 0.25 / chances[0] + 0.75 / chances[1]
        for text in ("0,1,1,0.25\n1,0,0,0.75\n", "a;b;c;probability\n0;1;1;0,25\n1;0;0;0,75\n"):
            self.assertAlmostEqual(self.ettr("--joint", text), expected, 10)

    def test_a_bad_table_is_refused_with_its_line(self):
        for text, mentions in [
            ("0,1\n0,1,1\n", ["line 2", "columns"]),
            ("0,1\n1,2\n", ["line 2", "column 2"]),
            ("1,x\n0,1\n", ["line 1"]),
            ("0,1\n,1\n", ["line 2"]),
            ("a,b\n#DIV/0!,1\n0,1\n", ["line 2"]),
            ("a,b\nabout 1,1\n0,1\n", ["line 2"]),
            ("a,b,c\n0,1,\n1,1,\n", ["line 2", "column 3"]),
            ("a,b\n", ["no rows"]),
        ]:
            (self.directory / "t.csv").write_text(text)
            self.assert_refused("ettr --trace t.csv", *mentions)


if __name__ == "__main__":
    support.main()
