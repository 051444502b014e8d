# SPDX-License-Identifier: GPL-3.0-or-later
"""Traces, joint tables and sequences, as people and their programs write them."""

import gzip

from gnuradio import rendezvous as rv

import support

STATES = [[0, 1, 1], [1, 1, 0], [0, 0, 1], [0, 1, 0]]
TRACE = "".join(",".join(map(str, row)) + "\n" for row in STATES)
BOOLEANS = TRACE.replace("0", "False").replace("1", "True")


def indexed(index="{}", text=TRACE):
    return "".join(f"{index.format(k)},{row}\n" for k, row in enumerate(text.split()))


class Tables(support.TestCase):
    def write(self, text, encoding="utf-8"):
        (self.directory / "t.csv").write_bytes(text.encode(encoding))

    def test_a_trace_reads_the_same_however_it_was_saved(self):
        for text in (
            TRACE.replace(",", ";").replace("\n", "\r\n"),
            TRACE.replace(",", "\t"),
            TRACE.replace(",", " "),
            TRACE.replace("1", "1.0"),
            TRACE.replace("1", '"1"').replace("\n", ",\n\n"),
            "Survey of the band\n# a comment\nch0,ch1,ch2\n" + TRACE,
            "2024-05-01\nBand 7, room 2\na,b,c\n" + TRACE,
            "Occupancy at 2.4 GHz\na b c\n" + TRACE.replace(",", " "),
            "Time series\n" + TRACE.replace(",", " "),
            "# t is slot\n" + TRACE.replace(",", " "),
            "a,b,c\n" + BOOLEANS,
            BOOLEANS.upper().replace(",", ";"),
            "1,6,11\n" + TRACE,
            "n,id,s\n" + TRACE,
            ",a,b,c\n" + indexed(text=BOOLEANS),
            "slot,a,b,c\n" + indexed(),
            "sample no.,a,b,c\n" + indexed(),
            ",0,1,2\n" + indexed(),
            ",1,6,11\n" + indexed(),
            "MHz,2412,2437,2462\n" + indexed(),
            "# slot,a,b,c\n" + indexed(),
            "Unnamed: 0,a,b,c\n" + indexed(),
            ",Unnamed: 0,a,b,c\n" + indexed("{0},{0}"),
            "Time (s),a,b,c\n" + indexed("0.{}"),
            "when,a,b,c\n" + indexed("2024-05-01 10:00:0{}"),
            "slot,a,b,c\n(n),(state),(state),(state)\n" + indexed(),
            "time,a,b,c\ns,,,\n" + indexed(),
            '"a" "b" "c"\n' + indexed('"{}"').replace(",", " ").replace('"3"', '"16"'),
            "a,b,c,slot\n" + "".join(f"{row},{k}\n" for k, row in enumerate(TRACE.split())),
        ):
            with self.subTest(text):
                self.write(text, "utf-8-sig")
                self.assertEqual(
                    rv.load_scenario(trace="t.csv").model, rv.channel_model.trace(STATES, [0.01, 1])
                )

    def test_a_trace_may_be_compressed_or_in_utf_16(self):
        (self.directory / "t.gz").write_bytes(gzip.compress(TRACE.encode("utf-16")))
        self.assertEqual(rv.read_trace("t.gz").tolist(), STATES)
        (self.directory / "t.gz").write_bytes(gzip.compress(TRACE.encode() * 999)[:-20])
        self.assert_refused("ettr --trace t.gz", "cannot read t.gz")

    def test_a_column_of_states_that_happens_to_rise_is_no_index(self):
        self.write("a,b\n0,1\n1,1\n2,0\n3,2\n")
        self.assertEqual(rv.read_trace("t.csv").shape, (4, 2))

    def test_a_column_of_notes_is_left_out_with_a_word(self):
        self.write("a,b,c,remarks\n" + TRACE.replace("\n", ',"door open, #2"\n'))
        result = self.json("ettr --trace t.csv", notes=r"column 4 \(remarks\) holds text")
        self.write(TRACE)
        self.assertEqual(result, self.json("ettr --trace t.csv"))

    def test_a_trace_that_is_wider_than_long_is_a_question(self):
        self.write("1," * 19 + "1\n" + "0,1," * 9 + "0,1\n")
        line = "ettr --trace t.csv --model fast --policy uniform --r 0,1"
        self.assert_refused(line, "20 channels in 2 slots, or 2 channels in 20 slots", "--channels")
        for channels in (2, 20):
            self.assertAlmostEqual(
                self.json(f"{line} --channels {channels}")["ettr"], channels / 0.75
            )

    def test_1_can_mean_busy(self):
        self.write("ch0_busy,ch1_busy\n1,0\n1,0\n1,0\n1,1\n")
        done = self.command("ettr --trace t.csv", notes="1 means busy")
        self.assertEqual(done.stderr.count("--busy 1"), 1)
        self.assertIn("1 is the good state", done.stdout)
        self.assertEqual(self.json("ettr --trace t.csv --busy 0")["p"], [1, 0])
        self.assertEqual(self.json("ettr --trace t.csv --busy 1")["p"], [0, 1])
        self.assertIn("0 is the good state", self.command("optimize --trace t.csv --busy 1").stdout)
        self.assertEqual(rv.read_trace("t.csv", busy=1)[0].tolist(), [0, 1])
        self.assert_refused("ettr --busy 1", "--busy")
        self.assert_refused("ettr --trace t.csv --busy 1 --r 0,0.5,1", "two states")

    def test_a_joint_table_takes_decimal_commas_and_an_index(self):
        chances = 0.01 * 0.25 + 0.09 + 0.04, 0.25 + 0.01 * 0.13
        expected = 0.25 / chances[0] + 0.75 / chances[1]
        for text in (
            "0,1,1,0.25\n1,0,0,0.75\n",
            "a;b;c;probability\n0;1;1;0,25\n1;0;0;0,75\n",
            "Unnamed: 0,a,b,c,p\n0,False,True,True,25%\n1,True,False,False,75%\n",
        ):
            self.write(text)
            ettr = self.json("ettr --joint t.csv --p 0.5,0.3,0.2")["ettr"]
            self.assertAlmostEqual(ettr, expected, 10)

    def test_a_sequence_may_have_an_index_or_count_up_itself(self):
        for text, steps in (
            ("slot,channel\n0,3\n1,idle\n2,1\n", [3, -1, 1]),
            (",0\n0,3\n1,0\n2,1\n", [3, 0, 1]),
            ("0\n1\n2\n3\n", [0, 1, 2, 3]),
            ("0 3\n1 2\n2 1\n3 0\n", [0, 3, 1, 2, 2, 1, 3, 0]),
            ("0,1;2,3\n3 idle\n", [0, 1, 2, 3, 3, -1]),
        ):
            self.write(text)
            self.assertEqual(rv.load_scenario(sequence_file="t.csv").policy.steps, steps)

    def test_a_bad_table_is_refused_with_its_first_bad_cell(self):
        for text, mentions in [
            ("0,1\n0,1,1\n", ["line 2", "columns"]),
            ("0,1\n1,2\n", ["line 2", "column 2"]),
            ("1,x\n0,1\n", ["line 1"]),
            ("0,1\n,1\n", ["line 2"]),
            (",1,0\n0,1,1\n1,0,0\n", ["line 1, column 1"]),
            ("a,b,c\n,0,1\n0,1,1\n1,0,0\n", ["line 2, column 1"]),
            ("a,b\n#DIV/0!,1\n0,1\n", ["line 2"]),
            ("a,b\nabout 1,1\n0,1\n", ["line 2"]),
            ("a,b,c\n0,1,\n1,1,\n", ["line 2", "column 3"]),
            ("slot,a,b,c,d\n0,1,1,1,1\n1,1,7,x,9\n", ["line 3, column 3: '7'"]),
            ("a,b\n", ["no rows"]),
            ("a,b\n-90,-61\n", ["line 2, column 1", "survey"]),
            ("2024-01-01, 12:00:00, 433000000, 434000000, 500000.00, 16, -30, -12\n", ["survey"]),
        ]:
            self.write(text)
            self.assert_refused("ettr --trace t.csv", *mentions)


if __name__ == "__main__":
    support.main()
