# SPDX-License-Identifier: GPL-3.0-or-later
"""The forms in which other programs write a band."""

import pathlib
import struct

import numpy as np
import pmt
from gnuradio import blocks, gr

import support
from recordings import markov_states, noise, shifted, write_sigmf, write_wav
from survey_support import SurveyTest, levels, table_text

MHZ = np.array([868, 869, 870, 871])


def rtl_power_row(second, centre, rate, length, crop, powers):
    """With the frequencies, the step and the extra bins that rtl_power gives."""
    half = int(rate * int(length * (1 - crop)) / (2 * length))
    kept = powers[int(length * crop / 2) : length - int(length * crop / 2)]
    start = (
        f"2025-03-04, 10:00:{second:02}, {centre - half}, {centre + half}, {rate / length:.2f}, 2"
    )
    return ", ".join([start, *(f"{power:.2f}" for power in [*kept, kept[-1]])]) + "\n"


class Text(SurveyTest):
    def setUp(self):
        super().setUp()
        self.free = markov_states(self.rng, 60, np.array([0.9, 0.6, 0.3, 0.75]), 0.5)
        self.powers, self.steps = levels(self.free, self.rng), np.arange(60)

    def assert_band(self, text, step, *mentions):
        result = self.of_text(text)
        self.assertEqual(result["frequencies"], list(MHZ * 1e6))
        self.assert_close(result["free"], self.free.mean(axis=0))
        self.assertAlmostEqual(result["step_seconds"], step, 5)
        self.assert_warns(result, *mentions)

    def test_columns_that_are_no_channels(self):
        steps, powers = self.steps, self.powers.T
        clock = [[f"{d}/4/2025" for d in [3] * 60], [f"10:00:{k // 10:02}" for k in steps]]
        for rest in ([f".{k % 10}00" for k in steps], steps % 10 * 100):
            titles = "Sweep,Date,Time,Milliseconds,0868.000,0869.000,0870.000,0871.000"
            text = table_text(titles, [steps, *clock, rest, *powers]).replace(",", "\t")
            self.assert_band("An export\n" + text, 0.1, "column 1 (Sweep)", "read as MHz")
        titles = "time,lon,868 MHz,869 MHz,870 MHz,871 MHz,heat,note"
        others = [[21.5] * 60, ["ok", '"a, b"'] * 30]
        text = table_text(titles, [steps / 4, [-122.4] * 60, *powers, *others])
        self.assert_band(text, 0.25, "column 2 (lon), column 7 (heat), column 8 (note)")
        result = self.of_text(table_text("a,b,c,d,volume", [*powers, steps % 7]))
        self.assertEqual(result["names"], list("abcd"))

    def test_frequencies_with_no_unit(self):
        close = self.of_text(
            table_text("ms,433.10,433.12,433.14,433.16", [self.steps, *self.powers.T])
        )
        self.assertEqual((close["frequencies"][-1], close["sample_rate"]), (433.16e6, 2e4))
        wifi = self.of_text(table_text("ms,149,153,157,161", [self.steps, *self.powers.T]))
        self.assertIsNone(wifi["frequencies"])
        rows = [np.repeat(self.steps / 100, 4), np.tile(MHZ, 60), self.powers.ravel()]
        self.assert_band(table_text("time,freq,rssi", rows), 0.01, "read as MHz")
        self.assert_band(table_text("", rows), 0.01, "channel of each row", "as the time")

    def test_a_row_for_each_frequency(self):
        self.assert_band(table_text("", [MHZ * 1e6, *self.powers]), 3.4e-3, "as frequencies")
        titles = ",".join(["Frequency (MHz)", *(f"sweep {k}" for k in self.steps)])
        self.assert_band(table_text(titles, [MHZ, *self.powers]), 3.4e-3, "--time-step")

    def test_titles_and_times_in_other_forms(self):
        titles = ",".join(f"ch{k} {mhz} MHz" for k, mhz in enumerate(MHZ, 1))
        for title, times, step in (
            ("time (min)", self.steps, 60),
            ("time", [f"00:{k / 10:04.1f}" for k in self.steps], 0.1),
            ("time", -self.steps / 4 + 100, 0.25),
        ):
            rows = [times, *self.powers.T, self.powers.min(axis=1)]
            self.assert_band(table_text(f"{title},{titles},min", rows), step, "column 6 (min)")
        for first, step in ((100_000, 100), (1_700_000_000, 600), (5_000_000, 3400)):
            rows = [first + step * np.arange(240), *np.tile(self.powers.T, 4)]
            self.assertEqual(len(self.of_text(table_text("", rows))["free"]), 4)

    def test_levels_that_may_not_be_in_db(self):
        unsigned = table_text("a,b,c,d", -self.powers.T)
        with self.assertRaisesRegex(ValueError, "without the minus sign. Give --sign minus"):
            self.of_text(unsigned + "0,92,92,92\n")
        self.assert_close(self.of_text(unsigned, sign="minus")["free"], self.free.mean(axis=0))
        self.assert_close(self.of_text(unsigned, sign="plus")["free"], 1 - self.free.mean(axis=0))
        self.assert_warns(self.of_text(table_text("a,b,c,d", 120 + self.powers.T)), "minus sign")
        rows = "".join(f"{mhz}e6 {1e-5 * mhz}\n" for mhz in MHZ) + "\n"
        with self.assertRaisesRegex(ValueError, "must be in dB"):
            self.of_text("# frequency [Hz] power spectral density [dB/Hz]\n" + rows * 9)

    def test_rtl_power_fftw(self):
        text = ""
        for k, row in enumerate(self.powers):
            for part in (slice(0, 2), slice(2, 4)):
                text += f"# Acquisition start: 2025-03-04 10:00:{k:02} UTC\n#\n"
                text += "# frequency [Hz] power spectral density [dB/Hz]\n"
                text += (
                    "".join(f"{hz:.8e} {x}\n" for hz, x in zip(MHZ[part] * 1e6, row[part])) + "\n"
                )
        self.assert_band(text, 1)

    def test_rtl_power_s_cropped_and_fine_bins_are_where_it_measured_them(self):
        for length, crop in ((32, 0.3), (64, 0.2), (32, 0), (32768, 0), (65536, 0.25)):
            powers, rate, place = np.full(length, -40.0), 2_000_000, length * 5 // 8
            powers[place] = 20
            text = "".join(
                rtl_power_row(k, 903_000_000, rate, length, crop, powers) for k in (0, 1)
            )
            width = max(rate / length, 100)
            centre = 903e6 + (place + 0.5 - length / 2) * rate / length
            result = self.of_text(
                text, freq=centre, channels=3, sample_rate=1.2 * width, threshold=-30
            )
            self.assertEqual(result["free"], [1, 0, 1], (length, crop))

    def test_a_wider_run_appended_widens_the_band(self):
        text = "".join(
            rtl_power_row(k, centre, 2_000_000, 4, 0, self.rng.normal(-40, 0.3, 4))
            for k in range(50)
            for centre in range(903_000_000, 906_000_000 if k < 5 else 914_000_000, 2_000_000)
        )
        result = self.of_text(text)
        self.assertEqual(result["frequencies"], list(902.5e6 + 1e6 * np.arange(12)))
        self.assert_warns(result, "45 readings in 50 steps")

    def test_a_last_number_that_is_cut_short_is_no_signal(self):
        result = self.of_text("a,b\n" + "-95.1,-95.3\n-94.9,-95.0\n" * 9 + "-95.2,-9")
        self.assertEqual((result["free"], result["steps"]), ([1, 1], 18))
        self.assert_warns(result, "cut short")


class Samples(SurveyTest):
    def setUp(self):
        super().setUp()
        self.samples = noise(self.rng, 40_000, 1e-3) + 0.3 * shifted(np.ones(40_000), 0.5 / 2.4)

    def assert_band(self, path, **settings):
        result = self.surveyed(path, **settings)
        self.assertEqual((result["frequencies"], result["free"]), ([433.42e6, 434.42e6], [1, 0]))
        self.assertAlmostEqual(result["noise_floor_db"], 10 * np.log10(7e-4 / 2.4), delta=0.4)
        return result

    def test_wav(self):
        for name, bits in (
            ("SDRSharp_20250304_100000Z_433920000Hz_IQ.wav", 8),
            ("HDSDR_20250304_100000Z_433920kHz_RF.wav", 24),
            ("SDRuno_20250304_100000Z_433920kHz.wav", 32),
        ):
            write_wav(name, self.samples, 2.4e6, bits)
            self.assert_band(name)
        auxi = b"auxi" + struct.pack("<I32xI32x", 68, 433_920_000)
        for length in (0, 2**32 - 1):
            write_wav("x.wav", self.samples, 2.4e6, chunks=auxi, length=length)
            self.assert_warns(self.assert_band("x.wav"), "as long as its header says")
        write_wav("x.wav", self.samples, 2.4e6)
        self.assert_warns(self.surveyed("x.wav"), "--iq-freq")
        self.assert_band("x.wav", iq_freq=433.92e6)

    def test_raw(self):
        for name, datatype, settings in (
            ("gqrx_20250304_100000_433920000_2400000_fc.raw", "cf32_le", {}),
            ("g001_433.92M_2400k.cu8", "cu8", {}),
            ("433.92MHz_2.4Msps.cs16", "ci16_le", {}),
            ("a_433.92M_2.4M.cs8", "ci8", {}),
            ("dump", "ci8", {"iq_format": "ci8", "iq_rate": 2.4e6, "iq_freq": 433.92e6}),
        ):
            pathlib.Path(name).write_bytes(write_sigmf("other", self.samples, datatype))
            self.assert_band(name, **settings)
        self.assert_refused("survey --from dump", "--iq-format", "--iq-rate")

    def write_meta(self, path, tags=(), is_detached=False, segment=7000, relative_rate=1):
        """With GNU Radio's own sink."""
        tags = [
            gr.tag_utils.python_to_tag((place, pmt.intern(key), value))
            for place, key, value in [(0, "rx_freq", pmt.from_double(433.92e6)), *tags]
        ]
        rates = 2.4e6 / relative_rate, relative_rate
        form = *rates, blocks.GR_FILE_FLOAT, True, segment, pmt.make_dict(), is_detached
        sink, flowgraph = blocks.file_meta_sink(8, path, *form), gr.top_block()
        flowgraph.connect(blocks.vector_source_c(self.samples, tags=tags), sink)
        flowgraph.run()
        sink.close()

    def test_file_meta_sink(self):
        leap = 20_000, "rx_time", pmt.make_tuple(pmt.from_uint64(1), pmt.from_double(0.5))
        for is_detached in (False, True):
            for tags, gaps in (([(9000, "burst", pmt.intern("x" * 30))], 0), ([leap], 1)):
                self.write_meta("x.dat", tags, is_detached)
                for path in ("x.dat", "x.dat.hdr")[: 1 + is_detached]:
                    result = self.assert_band(path)
                    self.assertIn("40,000 samples, File Meta Sink", result["read_as"])
                    self.assertEqual(sum("gaps" in text for text in result["warnings"]), gaps)

    def test_a_file_meta_sink_behind_a_decimator_has_the_wrong_rate_in_its_header(self):
        self.write_meta("x.dat", relative_rate=0.5)
        self.assert_refused("survey --from x.dat", "4.8e+06, but its timestamps give 2.4e+06")
        self.assertNotIn("gaps", str(self.assert_band("x.dat", iq_rate=2.4e6)["warnings"]))

    def test_a_file_meta_sink_that_was_killed_or_damaged(self):
        self.write_meta("x.dat", segment=10**6)
        data = pathlib.Path("x.dat").read_bytes()
        size = b"bytes\x0b" + struct.pack(">Q", 8 * 40_000)
        for damaged in (data[:-1003], data.replace(size, b"bytes\x0b" + bytes(8))):
            pathlib.Path("x.dat").write_bytes(damaged)
            self.assert_warns(self.assert_band("x.dat"), "cut short")
        for damaged, mention in (
            (data.replace(b"cplx\x00", b"cplx\x01"), "real numbers"),
            (data.replace(b"strt\x0b\x00", b"strt\x08\x7f"), "header at byte 0 is damaged"),
            (data + data[200:], "header at byte 320,"),
        ):
            pathlib.Path("x.dat").write_bytes(damaged)
            self.assert_refused("survey --from x.dat", mention)

    def test_a_name_that_allows_two_readings_says_which_it_takes(self):
        data = write_sigmf("other", self.samples, "cu8")
        for name, is_unclear in (
            ("lte_4g_433.92M_2400k.cu8", False),
            ("x_433.92MHz_2400k_100k.cu8", True),
            ("x_433_92M_2400k.cu8", True),
        ):
            pathlib.Path(name).write_bytes(data)
            result = self.surveyed(name) if "_92M" in name else self.assert_band(name)
            self.assertEqual(any("unclear" in text for text in result["warnings"]), is_unclear)
        pathlib.Path("x_2400k.cu8.gz").write_bytes(data)
        self.assert_refused("survey --from x_2400k.cu8.gz", "unpack")
        write_wav("x.wav", self.samples.real * (1 + 1j), 2.4e6)
        self.assert_warns(self.surveyed("x.wav"), "audio")

    def test_a_wrong_sample_type_is_questioned(self):
        quiet = noise(self.rng, 40_000, 1e-3)
        for written, claimed in (
            ("cf32_le", "cf64_le"),
            ("ci16_le", "cf32_le"),
            ("cf64_le", "cf32_le"),
        ):
            data = write_sigmf("x", quiet, written)
            write_sigmf("x", quiet, claimed, 2.4e6)
            pathlib.Path("x.sigmf-data").write_bytes(data)
            with self.assertRaisesRegex(ValueError, "is core:datatype right"):
                self.surveyed("x")
        write_sigmf("x", quiet + 0.5, "cf32_le", 2.4e6)
        self.assertGreater(self.surveyed("x")["steps"], 0)
        for written, claimed in (
            ("cu8", "ci8"),
            ("ci8", "cu8"),
            ("cf32_le", "ci16"),
            ("ci16_le", "ci8"),
        ):
            pathlib.Path("y.bin").write_bytes(write_sigmf("x", quiet, written))
            result = self.surveyed("y.bin", iq_format=claimed, iq_rate=2.4e6)
            self.assert_warns(result, f"the format {claimed} is wrong")

    def test_gaps_between_captures_are_counted(self):
        for stamps, gaps in ((("00:00Z", "01:00Z"), 1), (("00:00.000Z", "00:00.008Z"), 0)):
            captures = [
                {
                    "sample_start": 20_000 * k,
                    "frequency": 433.92e6,
                    "datetime": f"2025-03-04T10:{s}",
                }
                for k, s in enumerate(stamps)
            ]
            write_sigmf("x", self.samples, rate=2.4e6, captures=captures)
            self.assertEqual(
                sum("gaps" in text for text in self.assert_band("x")["warnings"]), gaps
            )

    def test_an_omitted_global_index_equals_the_sample_start(self):
        for index, gaps in ((20_000, 0), (25_000, 1)):
            captures = [{"sample_start": 0}, {"sample_start": 20_000, "global_index": index}]
            captures = [{**capture, "frequency": 433.92e6} for capture in captures]
            write_sigmf("x", self.samples, rate=2.4e6, captures=captures)
            self.assertEqual(
                sum("gaps" in text for text in self.assert_band("x")["warnings"]), gaps
            )


if __name__ == "__main__":
    support.main()
