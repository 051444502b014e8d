# SPDX-License-Identifier: GPL-3.0-or-later
"""A table of RSSI is read in the layout that its author meant, or the survey asks."""

import collections
import csv
import pathlib

import numpy as np
import pandas as pd
from gnuradio.rendezvous._files.rssi_table import TableHints
from gnuradio.rendezvous._settings.settings import Settings
from gnuradio.rendezvous._survey.from_text import band_in_text

import support
from recordings import markov_states
from survey_support import SurveyTest, levels, table_text

BANDS = 2
TITLES = {
    "none": lambda k: k,
    "numbers": lambda k: 11 + k,
    "channels": lambda k: f"ch{k + 1}",
    "units": lambda k: f"{2405 + 5 * k} MHz",
    "megahertz": lambda k: 868.1 + k,
    "hertz": lambda k: 2_405_000_000 + 5_000_000 * k,
}


def _timed(frame):
    return frame.set_axis(pd.Index(np.arange(len(frame)) / 4, name="time"))


def _dated(frame):
    return frame.set_axis(pd.date_range("2025-03-04 10:00", periods=len(frame), freq="250ms"))


def _long(frame):
    return _timed(frame).rename_axis(columns="channel").stack().rename("rssi").reset_index()


def _sheet(frame, path):
    with open(path, "w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([["Roof, north side"] + [""] * frame.shape[1], []])
        _timed(frame).to_csv(file)


FORMS = {
    "numpy.txt": lambda frame, path: np.savetxt(path, frame),
    "numpy.csv.gz": lambda frame, path: np.savetxt(path, frame, "%.2f", ","),
    "numpy_header.csv": lambda frame, path: np.savetxt(
        path, frame, "%.2f", ",", header=",".join(map(str, frame))
    ),
    "numpy_rows.txt": lambda frame, path: np.savetxt(path, frame.T),
    "pandas.csv": lambda frame, path: frame.to_csv(path),
    "pandas_no_index.csv": lambda frame, path: frame.to_csv(path, index=False),
    "pandas_no_header.csv": lambda frame, path: frame.to_csv(path, header=False),
    "pandas_timed.csv": lambda frame, path: _timed(frame).to_csv(path),
    "pandas_twice.csv": lambda frame, path: _timed(frame).reset_index().to_csv(path),
    "pandas_dated.csv": lambda frame, path: _dated(frame).to_csv(path),
    "pandas.tsv": lambda frame, path: _timed(frame).to_csv(path, sep="\t"),
    "pandas_german.csv": lambda frame, path: _timed(frame).to_csv(path, sep=";", decimal=","),
    "pandas_quoted.csv": lambda frame, path: _dated(frame).to_csv(path, quoting=csv.QUOTE_ALL),
    "rows.csv": lambda frame, path: frame.T.to_csv(path),
    "rows_named.csv": lambda frame, path: frame.T.to_csv(path, index_label="channel"),
    "rows_timed.csv": lambda frame, path: _timed(frame).T.to_csv(path, index_label="channel"),
    "rows_dated.csv": lambda frame, path: _dated(frame).T.to_csv(path),
    "rows_sweeps.csv": lambda frame, path: frame.T.add_prefix("sweep ").to_csv(path),
    "long.csv": lambda frame, path: _long(frame).to_csv(path, index=False),
    "long_index.csv": lambda frame, path: _long(frame).to_csv(path),
    "long_bare.csv": lambda frame, path: _long(frame).to_csv(path, index=False, header=False),
    "melted.csv": lambda frame, path: _timed(frame).reset_index().melt("time").to_csv(path),
    "melted_named.csv": lambda frame, path: frame.melt(
        var_name="channel", value_name="rssi"
    ).to_csv(path, index=False),
    "sheet.csv": _sheet,
    "sheet_unicode.txt": lambda frame, path: _dated(frame).to_csv(
        path, sep="\t", encoding="utf-16"
    ),
    "sheet_legacy.csv": lambda frame, path: _timed(frame).to_csv(
        path, sep=";", decimal=",", encoding="cp1252", index_label="Time (µs)"
    ),
}


class RoundTrip(SurveyTest):
    def test_every_form_gives_the_same_band_or_is_refused(self):
        refused = collections.Counter()
        for titles, title in [*TITLES.items()] * BANDS:
            count, steps = self.rng.integers(2, 17), self.rng.integers(20, 200)
            free = markov_states(self.rng, steps, self.rng.uniform(0.3, 1, count), 0.5)
            frame = pd.DataFrame(levels(free, self.rng), columns=[*map(title, range(count))])
            for path, write in FORMS.items():
                write(frame, path)
                try:
                    spool = band_in_text(path, Settings({}), TableHints()).spool
                except ValueError as error:
                    self.assertIn("--layout", str(error), f"{path}, {titles}")
                    refused[path] += 1
                    continue
                with self.subTest(f"{path}, {titles}"):
                    self.assert_close(spool.read(0, spool.steps), frame)
        self.assertLess(sum(refused.values()), 0.1 * BANDS * len(TITLES) * len(FORMS), refused)


class Layouts(SurveyTest):
    def setUp(self):
        super().setUp()
        self.free = markov_states(self.rng, 40, np.array([0.9, 0.6, 0.3, 0.75]), 0.5)
        self.powers, self.steps = levels(self.free, self.rng), np.arange(40)

    def assert_band(self, text, **settings):
        result = self.of_text(text, **settings)
        self.assertEqual(result["steps"], 40)
        self.assert_close(result["free"], self.free.mean(axis=0))
        return result

    def assert_asks(self, text, *mentions, **settings):
        with self.assertRaises(ValueError) as refusal:
            self.of_text(text, **settings)
        for words in mentions:
            self.assertIn(words, str(refusal.exception))

    def test_qttinysa_has_a_row_for_each_frequency(self):
        header = "2025-01-01-120000,Start,868000000,Stop,871000000,fStep,1000000,Points,4,RBW,10,"
        result = self.assert_band(table_text(header + "Each_Column=One_sweep", self.powers))
        self.assertEqual(
            result["read_as"],
            "a table with a row for each channel: 40 steps of 4 channels, from 868 MHz to 871 MHz",
        )

    def test_a_corner_names_the_rows(self):
        titles = ",".join(["channel\\sample", *map(str, self.steps + 1)])
        result = self.assert_band(table_text(titles, [range(11, 15), *self.powers]))
        self.assertEqual(result["names"], ["11", "12", "13", "14"])

    def test_titles_that_may_name_steps_or_channels_decide_nothing(self):
        for titles in ("T1,T2,T3,T4", "Trace 1,Trace 2,Trace 3,Trace 4"):
            self.assert_band(table_text(titles, self.powers.T))
        self.assert_band(table_text(",".join(f"sweep {k}" for k in self.steps), self.powers))
        runs = ",".join(f"run{k + 10}" for k in self.steps)
        self.assert_asks(table_text(runs, self.powers), "--layout rows")
        self.assert_band(table_text("", [[f"s{k}" for k in self.steps], *self.powers.T]))
        titles = ",".join(["", *(f"{10 * k}ms" for k in self.steps)])
        self.assert_band(table_text(titles, [range(11, 15), *self.powers]))
        titles = ",".join(["", *map(str, 10 * self.steps + 10)])
        self.assert_asks(table_text(titles, [range(11, 15), *self.powers]), "--layout rows")

    def test_a_title_may_end_in_a_number_sign(self):
        titles = "Sample #,2412 MHz,2437 MHz,2462 MHz,2472 MHz"
        found = self.of_text(table_text(titles, [self.steps, *self.powers.T]))
        self.assertIn("2412", str(found))

    def test_an_analyser_s_settings_are_no_titles(self):
        trace = [3.3e9 + 1e6 * self.steps, self.powers[:, 0]]
        result = self.of_text(table_text("Trace\nA.24.56,N9000B\nX Axis Units,Hz\nDATA", trace))
        self.assertEqual((result["steps"], result["frequencies"][-1]), (1, 3.339e9))
        self.assert_asks(table_text("x,y", trace), "(x) may hold frequencies or times")

    def test_a_logger_s_habits(self):
        text = table_text("uptime_ms,a,b,c,d", [4 * self.steps, *self.powers.T]).splitlines(True)
        result = self.assert_band("".join(text[:21] + text[:1] + text[21:]))
        self.assertAlmostEqual(result["step_seconds"], 0.004)
        ticks = table_text("timestamp,a,b,c,d", [115_000 * self.steps, *self.powers.T])
        self.assert_warns(self.assert_band(ticks), "microseconds, give the time between readings")

    def test_a_packet_s_tx_power_is_not_its_rssi(self):
        rows = [range(160), np.tile(range(11, 15), 40), [100] * 160, self.powers.ravel(), [0] * 160]
        self.assert_band(table_text("timestamp,frequency,length,rssi,txpower", rows))
        text = table_text("timestamp,frequency,length,power A,power B", rows)
        self.assert_asks(text, "column 4 (power A) or column 5 (power B)", "--columns")
        self.assert_band(text, columns="time,channel,skip,rssi,skip")

    def test_numbers_alone_may_fit_two_layouts(self):
        wide = table_text("", self.powers)
        self.assert_asks(wide, "40 channels in 4 steps", "4 channels in 40 steps", "--layout")
        self.assert_band(wide, layout="rows")
        self.assertEqual(self.of_text(wide, layout="columns")["steps"], 4)
        self.assert_band(table_text("", [range(11, 15), *self.powers]), layout="rows")
        spectra = levels(np.broadcast_to(np.arange(200)[:, None] // 50 != 1, (200, 40)), self.rng)
        self.assert_asks(table_text("", spectra.T), "200 channels in 40 steps")
        self.assert_warns(self.of_text(table_text("", spectra)), "--layout rows")

    def test_readings_of_several_channels_are_not_merged(self):
        rows = [np.repeat(self.steps, 4), np.tile(range(11, 15), 40), self.powers.ravel()]
        text = table_text("time,Kanal,Pegel", rows)
        self.assert_asks(text, "column 2 (Kanal) may say which channel", "--layout readings")
        self.assert_band(text, layout="readings")
        self.assertEqual(self.of_text(text, layout="columns")["steps"], 160)
        rows[1] = self.rng.permuted(rows[1].reshape(-1, 4), axis=1).ravel()
        self.assertEqual(len(self.of_text(table_text("time,rf_channel,rssi", rows))["free"]), 4)
        self.assert_asks(table_text("time,canal,rssi", rows), "--layout readings")
        text = table_text("node,time,channel,rssi", [np.arange(160) // 4 % 2, *rows])
        self.assert_asks(text, "(node) shows readings from several receivers")
        for title in ("rx-id", "mac-address", "ID (hex)"):
            self.assert_asks(text.replace("node", title), "several receivers")
        wide = table_text("gateway,a,b,c,d", [self.steps % 2, *self.powers.T])
        self.assert_asks(wide, "(gateway) shows readings from several receivers")
        self.assertEqual(self.of_text(text, columns="skip")["steps"], 40)
        melted = [np.tile(self.steps, 4), np.repeat(range(11, 15), 40), self.powers.T.ravel()]
        self.assert_asks(table_text("", melted), "column 3 looks like powers in dBm")
        self.assert_band(table_text("", melted), columns="time,channel,rssi")

    def test_a_column_that_may_be_a_channel_is_not_dropped(self):
        text = table_text("roof (dBm),yard,lab (dBm),hall (dBm)", self.powers.T)
        self.assert_asks(text, "column 2 (yard) holds numbers like the powers", "--columns")
        self.assert_band(text, columns=["rssi"] * 4)
        self.powers[:, 1], self.free[:, 1] = 3 + self.steps % 3, False
        self.assert_band(table_text("", self.powers.T))

    def test_a_layout_that_the_file_does_not_have_is_refused(self):
        self.assert_asks(table_text("", self.powers.T), "names the channel", layout="readings")
        self.assert_asks(table_text("", self.powers.T), "names 5 columns", columns="a,b,c,d,e")
        sweep = "2025-03-04, 10:00:00, 868000000, 870000000, 1000000, 2, -90, -91\n"
        self.assert_asks(sweep * 9, "f.csv is a power sweep", layout="columns")
        pathlib.Path("x_1000k.cu8").write_bytes(bytes(range(256)))
        self.assert_refused("survey --from x_1000k.cu8 --layout rows", "is for a table of RSSI")

    def test_the_command_says_how_it_read_the_file(self):
        pathlib.Path("f.csv").write_text(table_text("", [self.steps, *self.powers.T]))
        done = self.command("survey --from f.csv --columns time,a,b,skip,d", notes="warning")
        self.assertRegex(
            done.stdout,
            "Read as +a table with a column for each channel: 40 steps of 3 channels, from a to d",
        )


if __name__ == "__main__":
    support.main()
