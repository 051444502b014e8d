# SPDX-License-Identifier: GPL-3.0-or-later
"""Other people's SigMF recordings: replayed, and played as interferers."""

import functools
import json
import os
import pickle
import tarfile
import zipfile

import numpy as np
from gnuradio import blocks
from gnuradio import rendezvous as rv

import support
from recordings import noise, resampled, shifted, write_sigmf, write_wav

SAMPLES = 10200
# What release 1.0.0 gave with the scenario that its own calibrate wrote.
RELEASE_1_0_TTR = [2, 1, 1, 1, 5, 3, 3, 1, 2, 1, 2, 1, 4, 2, 1, 1, 1, 2, 1, 2, 3, 1, 1, 2]


@functools.cache
def stream():
    """Three slots, each with a beacon at 30 dB."""
    flowgraph = rv.loopback(
        rv.channel_model.fast(2, 1.0, [1, 1]),
        rv.policy([1, 0]),
        rv.node_settings(trials=3, duplex="full"),
        rv.emulator_settings(snr_db=30, cfo_hz=5000),
        log=os.devnull,
    )
    sink = blocks.vector_sink_c()
    flowgraph.connect((flowgraph.emulator, 0), sink)
    flowgraph.run()
    return np.array(sink.data()[:SAMPLES])


class Replay(support.TestCase):
    def setUp(self):
        super().setUp()
        self.data = write_sigmf("good", stream())
        self.expected = self.json("usrp --replay good")["beacons"]
        self.assertEqual([27 < beacon["snr_db"] < 31 for beacon in self.expected], [True] * 3)

    def assert_beacons(self, flags, notes=None, scale=1):
        beacons = self.json(f"usrp --replay {flags}", notes)["beacons"]
        self.assertEqual(len(beacons), 3, flags)
        for found, expected in zip(beacons, self.expected):
            self.assertAlmostEqual(found["time"] * scale, expected["time"], delta=1e-7)
            self.assertAlmostEqual(found["snr_db"], expected["snr_db"], delta=0.7)
            self.assertAlmostEqual(found["cfo_hz"] / scale, expected["cfo_hz"], delta=10)

    def test_every_complex_sample_type(self):
        wide = [
            f"c{kind}_{end}" for kind in "f32 f64 i32 i16 u32 u16".split() for end in ("le", "be")
        ]
        for datatype in ["ci8", "cu8", *wide]:
            write_sigmf("x", stream(), datatype)
            self.assert_beacons("x.sigmf-data")

    def test_archives(self):
        for name, mode in (("a.sigmf", "w"), ("b.sigmf.gz", "w:gz"), ("c.sigmf.xz", "w:xz")):
            with tarfile.open(name, mode) as archive:
                for suffix in ("data", "meta"):
                    archive.add(f"good.sigmf-{suffix}", f"in/other.sigmf-{suffix}")
            self.assert_beacons(name)
        with zipfile.ZipFile("d.sigmf.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for suffix in ("data", "meta"):
                archive.write(f"good.sigmf-{suffix}")
        self.assert_beacons("d")
        os.truncate("a.sigmf", 30000)
        self.assert_refused("usrp --replay a.sigmf", "a.sigmf", "cut short")

    def test_a_dataset_with_headers_a_footer_and_an_offset(self):
        cut = round(self.expected[1]["time"] * 1e6) + 400
        captures = [
            {"sample_start": 70, "header_bytes": 44},
            {"sample_start": 70 + cut, "header_bytes": 3},
        ]
        write_sigmf("x", stream(), captures=captures, dataset="x.wav", trailing_bytes=5, offset=70)
        (self.directory / "x.wav").write_bytes(
            b"\xff" * 44 + self.data[: 8 * cut] + b"\x7f" * 3 + self.data[8 * cut :] + b"12345"
        )
        self.assert_beacons("x.sigmf-meta")
        self.assert_beacons("x.wav")

    def test_wav_and_raw_files(self):
        write_wav("SDRuno_20250304_100000Z_915000kHz.wav", stream(), 1e6)
        self.assert_beacons("SDRuno_20250304_100000Z_915000kHz.wav")
        os.rename("good.sigmf-data", "gqrx_20250304_100000_915000000_1000000_fc.raw")
        self.assert_beacons("gqrx_20250304_100000_915000000_1000000_fc.raw")
        (self.directory / "x.dat").write_bytes(write_sigmf("y", stream(), "ci16_le"))
        self.assert_beacons("x.dat --iq-format ci16 --iq-rate 1e6")
        self.assert_refused("usrp --dry-run --freq 1e9 --iq-rate 1e6", "--replay")

    def test_several_channels(self):
        quiet = noise(np.random.default_rng(1), SAMPLES, 1e-3)
        for channels in ([stream(), stream()], [quiet, quiet, stream()]):
            write_sigmf("x", np.stack(channels, axis=1), num_channels=len(channels))
            self.assert_beacons("x")

    def test_any_rate_at_or_above_the_link_s(self):
        for ratio in (1.02, 2, 2.4, 30.72):
            write_sigmf(
                "x", resampled(stream()[:10000].tolist() + [0] * 5000, ratio), rate=ratio * 1e6
            )
            self.assert_beacons("x")

    def test_channels_off_the_centre(self):
        wide = resampled(stream(), 8)
        write_sigmf("x", shifted(wide, 1.5 / 8), rate=8e6)
        self.assert_beacons("x")
        write_sigmf("x", shifted(wide, -2.2 / 8), rate=8e6, captures=[{"frequency": 915e6}])
        self.assert_beacons("x --freq 912.8e6,930e6")
        self.assertIn("--freq", self.command("usrp --replay x").stdout)
        self.assert_refused("usrp --replay x --freq 2.4e9", "--freq")

    def test_a_link_at_the_recording_s_own_rate_needs_no_flag(self):
        for scale in (0.25, 2):
            write_sigmf("x", stream(), rate=scale * 1e6)
            self.assert_beacons("x", scale=scale)

    def test_a_recording_that_is_cut_short_says_so(self):
        os.truncate("good.sigmf-data", len(self.data) - 3)
        done = self.command("usrp --replay good", notes="part of a sample")
        self.assertIn("3 beacons", done.stdout)
        self.assertIn("cut short", done.stderr)

    def test_what_cannot_be_read_is_refused_by_name(self):
        meta = json.loads((self.directory / "good.sigmf-meta").read_text())
        for key, value, mention in [
            ("datatype", "rf32_le", "real"),
            ("datatype", "cf16_le", "cf16_le"),
            ("datatype", "ci16", "_le or _be"),
            ("num_channels", 0, "core:num_channels"),
            ("num_channels", 1.5, "core:num_channels"),
            ("dataset", "../good.sigmf-data", "core:dataset"),
            ("dataset", "gone.bin", "gone.bin"),
            ("trailing_bytes", 10**9, "no whole sample"),
            *[("sample_rate", x, "core:sample_rate") for x in ("n/a", None, 0, np.nan, 10**400)],
        ]:
            changed = {**meta, "global": {**meta["global"], f"core:{key}": value}}
            (self.directory / "good.sigmf-meta").write_text(json.dumps(changed))
            self.assert_refused("usrp --replay good", "good.sigmf-meta", mention)
        for samples, rate, mention in [
            (noise(np.random.default_rng(1), SAMPLES), 6e5, "--sample-rate"),
            (np.zeros(SAMPLES), 1e6, "zero"),
            (np.full(SAMPLES, np.nan), 1e6, "not finite"),
        ]:
            write_sigmf("x", samples, rate=rate)
            self.assert_refused("usrp --replay x", mention)
        (self.directory / "raw.cu8").write_bytes(self.data)
        self.assert_refused("usrp --replay raw.cu8", "raw.cu8", "--iq-rate")
        self.assert_refused("usrp --replay a.sigmf-collection", "collection")


class Emulation(support.TestCase):
    def r(self, states, trials=400, flags=""):
        return self.json(f"calibrate --trials {trials} --states {states} {flags}")["r"]

    def test_a_recording_interferes_where_and_when_it_is_on(self):
        rng = np.random.default_rng(1)
        on = np.arange(680_000) % 340_000 < 85_000
        write_sigmf(
            "x", shifted(resampled(noise(rng, len(on), 1e-3) * on, 4), 0.25), "ci16_le", 4e6
        )
        loud, elsewhere = self.r("recording=x,offset=1e6,inr=30;recording=x,offset=-1e6,inr=-30")
        self.assert_binomial(400 * loud, 400, 0.75)
        self.assertEqual(elsewhere, 1)
        self.assert_refused("calibrate --states recording=x,offset=2e6;snr=9", "offset")
        self.assert_refused("calibrate --states interferer=x.sigmf;snr=9", "recording=FILE")

    def test_wav_and_raw_files_interfere_as_sigmf_does(self):
        samples = noise(np.random.default_rng(1), 50_000, 1e-2) * (np.arange(50_000) < 20_000)
        (self.directory / "y.dat").write_bytes(write_sigmf("x", samples, "ci16_le"))
        write_wav("z.wav", samples, 1e6)
        played = [
            rv.load_scenario(states=[state, {"snr": 9}], r=[0, 1]).emulator_settings.states[0]
            for state in (
                {"recording": "x"},
                {"recording": "y.dat", "format": "ci16", "rate": 1e6},
                {"recording": "z.wav"},
            )
        ]
        self.assertEqual(len({state.recording_name.split()[1] for state in played}), 1)
        self.assert_refused("calibrate --states recording=y.dat;snr=9", "format=", "rate=")

    def test_inr_is_the_power_while_the_recording_is_on(self):
        on = np.arange(100_000) % 2000 < 500
        samples = 7 * on * shifted(np.ones(len(on)), 0.1)
        state = rv.physical_state(snr_db=-100, interferer="recording", recording=samples, inr_db=30)
        self.assertEqual(pickle.loads(pickle.dumps(state)), state)
        flowgraph = rv.loopback(
            rv.channel_model.fast(2, 1.0, [0, 0]),
            rv.policy([1, 0]),
            rv.node_settings(trials=1, max_slots=20),
            rv.emulator_settings(snr_db=40, states=[state, state]),
        )
        sink = blocks.vector_sink_c()
        flowgraph.connect((flowgraph.emulator, 0), sink)
        flowgraph.run()
        power = abs(np.array(sink.data())) ** 2
        self.assertAlmostEqual(np.mean(power[power > 0.01]) / 0.025, 1, delta=0.06)

    def test_a_scenario_finds_its_recording_and_a_log_opens_without_it(self):
        os.mkdir("in")
        write_sigmf("in/x", noise(np.random.default_rng(1), 5000), rate=5e5)
        (self.directory / "in" / "s.yaml").write_text(
            "states:\n- {recording: x, inr: 40}\n- {taps: [1, 0, 0.5j]}\nr: [0, 1]\nomega: 0\n"
        )
        result = self.json("loopback --scenario in/s.yaml --trials 100")
        os.remove("in/x.sigmf-data")
        self.assertEqual(self.json(f"report {result['log']}")["verdict"], "agrees")
        first, second = support.read_lines(result["log"])[0]["emulator"]["states"]
        self.assertRegex(first["recording_name"], r"^x\.sigmf-meta \(\w{12}\)$")
        self.assertEqual(second["taps"], [[1, 0], [0, 0], [0, 0.5]])

    def test_taps_make_echoes_and_fade_apart(self):
        echo = "snr=15,taps=1,0,0,0,-1;snr=15,taps=0,0,5j"
        self.assertEqual(self.r(echo), [1, 1])
        self.assertLess(self.r(echo, flags="--receiver plain")[0], 0.5)
        # A flat channel fades below -6 dB in 1 - exp(-0.25) of slots; four paths seldom all do.
        flat, diverse = self.r(
            "snr=0,fading=rayleigh;snr=0,fading=rayleigh,taps=1,0,1,0,1,0,1", 1000
        )
        self.assertLess(flat, 0.85)
        self.assertGreater(diverse, flat + 0.05)

    def test_a_calibration_of_release_1_0_keeps_the_receiver_that_it_measured(self):
        done = self.command(
            f"loopback --scenario {support.DATA / 'format1-calibrated.yaml'} --check --log l"
        )
        self.assertIn("plain receiver", done.stdout)
        trials = [trial["ttr"] for trial in support.read_lines("l")[1:]]
        self.assertEqual(trials[:24], RELEASE_1_0_TTR)
        self.command("calibrate --trials 50 --output new.yaml")
        self.assertEqual(rv.load_scenario("new.yaml").node_settings.receiver, "robust")


if __name__ == "__main__":
    support.main()
