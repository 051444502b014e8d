# SPDX-License-Identifier: GPL-3.0-or-later
"""From a recording of a band to a scenario."""

import datetime
import gzip
import pathlib

import numpy as np

import support
from recordings import markov_states, noise, resampled, shifted, write_sigmf
from survey_support import SLOT, SurveyTest, levels, table_text

RHO = np.array([0.2, 0.9, 0.0, 0.6])
FREQUENCIES = [433.5e6, 434.5e6, 435.5e6, 436.5e6]
WARNINGS = ": warning: "


def sweep_text(powers, step, order=(0, 1), extra=False, clock="%H:%M:%S"):
    """Two rows to a sweep, with four bins to a channel."""
    lines = []
    for k, row in enumerate(powers):
        time = datetime.datetime(2024, 2, 29, 23, 59, 50) + datetime.timedelta(seconds=k * step)
        for half in order:
            bins = np.repeat(row[2 * half : 2 * half + 2], 4).tolist()
            low = 433_000_000 + 2_000_000 * half
            cells = [f"{time:%Y-%m-%d}", f"{time:{clock}}", low, low + 2_000_000, "250000.00", 8]
            lines.append(", ".join(map(str, cells + bins + bins[-1:] * extra)) + "\n")
    return "".join(lines)


class CommandTest(SurveyTest):
    def survey(self, text, flags="", notes=WARNINGS):
        pathlib.Path("f.csv").write_text(text)
        return self.json(f"survey --from f.csv {flags}", notes)


class Sweeps(CommandTest):
    def test_each_program_s_form_gives_the_same_band(self):
        free = markov_states(self.rng, 300, RHO, 0.5)
        powers = levels(free, self.rng)
        for form in ({"extra": True}, {"order": (1, 0), "clock": "%H:%M:%S.%f"}, {}):
            result = self.survey(sweep_text(powers, 0.25, **form))
            self.assertEqual(result["frequencies"], FREQUENCIES)
            self.assert_close(result["free"], free.mean(axis=0))
            self.assertAlmostEqual(result["step_seconds"], 0.25, delta=0.002)
            self.assertAlmostEqual(result["noise_floor_db"], -92, delta=0.3)
        pathlib.Path("f.gz").write_bytes(gzip.compress(pathlib.Path("f.csv").read_bytes()))
        chosen = self.json("survey --from f.gz --freq 436.5e6,433.5e6", WARNINGS)
        self.assert_close(chosen["free"], free.mean(axis=0)[[3, 0]])

    def test_a_file_that_was_cut_paused_and_has_bad_bins(self):
        free = markov_states(self.rng, 200, RHO, 0.0)
        lines = sweep_text(levels(free, self.rng), 1).splitlines(keepends=True)
        for k, bad in enumerate(["nan", "-inf", "-1.#J", "-nan", "-1e999"]):
            lines[20 + k] = lines[20 + k].rpartition(" ")[0] + f" {bad}\n"
        result = self.survey("".join(lines[1:100] + lines[300:])[:-30])
        self.assert_close(result["free"], free[np.r_[:50, 150:200]].mean(axis=0), 0.021)
        self.assertAlmostEqual(result["step_seconds"], 1, delta=0.02)
        for words in ("cut short", "jumps in the timestamps"):
            self.assertIn(words, " ".join(result["warnings"]))

    def test_slow_sweeps_get_bounds_and_the_slow_model(self):
        text = sweep_text(levels(markov_states(self.rng, 600, RHO, 0.0), self.rng), 10)
        result = self.survey(text, "--output s.yaml", "too slow to show memory")
        self.assertEqual((result["too_slow"], result["model"]), (True, "slow"))
        self.assertEqual(result["correlation_seconds"], [None] * 4)
        p = ",".join(map(str, result["p"]))
        for model in ("fast", "slow"):
            exact = self.json(f"ettr --scenario s.yaml --model {model} --p {p}")
            self.assertAlmostEqual(exact["ettr"], result[f"{model}_ettr"])

    def test_bad_input_is_refused(self):
        text = sweep_text(levels(markov_states(self.rng, 9, RHO, 0.0), self.rng), 1)
        lines = text.splitlines(keepends=True)
        for content, flags, mentions in [
            (text, "--freq 2.4e9", ["--freq", "433 to 437 MHz"]),
            (text, "--spacing 5e5 --sample-rate 1e6", ["--sample-rate"]),
            (text, "--output f.csv --overwrite", ["--output"]),
            (text, "--r 1,0", ["--r"]),
            (text, "--args type=virtual", ["either"]),
            (text + lines[0].replace(", 8, ", ", 8, x"), "", ["line 19, column 7"]),
            (text + lines[0][:70] + "\n" + lines[1], "", ["line 19", "call for 8"]),
            ("a,b\n0,1\n1,1\n", "", ["--trace"]),
            ("a,b\n1e-9,2e-7\n", "", ["dB"]),
            ("a,b\n-90,-91\n-90,5000\n", "", ["line 3, column 2"]),
            ("-90\n-91\n", "--output s.yaml", ["--channels"]),
        ]:
            pathlib.Path("f.csv").write_text(content)
            self.assert_refused(f"survey --from f.csv {flags}", *mentions)
            self.assertEqual(pathlib.Path("f.csv").read_text(), content)


class Tables(CommandTest):
    def test_each_layout_gives_the_same_band(self):
        free = markov_states(self.rng, 500, RHO, 0.5)
        powers, steps = levels(free, self.rng), np.arange(500)
        stacked = np.repeat(2 * steps, 4), np.tile(FREQUENCIES, 500), powers.ravel(), [9] * 2000
        for text, flags in [
            (
                table_text(
                    "t (ms),433.5 MHz,434.5 MHz,435.5 MHz,436.5 MHz", [2 * steps, *powers.T]
                ),
                "",
            ),
            (table_text("time,a,b,c,d", [1.7e12 + 2 * steps, *powers.T]), "--freq 435e6"),
            (
                table_text(",433.5e6,434.5e6,435.5e6,436.5e6", [steps, *powers.T]),
                "--time-step 2e-3",
            ),
            (table_text("time_ms,frequency,rssi,lqi", stacked), ""),
        ]:
            result = self.survey(text, flags)
            self.assertEqual(result["frequencies"], FREQUENCIES)
            self.assert_close(result["free"], free.mean(axis=0))
            self.assertAlmostEqual(result["step_seconds"], 2e-3)

    def test_the_time_step_is_converted_to_slots(self):
        steps, rho, slot_omega = 40000, np.array([0.5, 0.7]), 0.9
        for slots in (0.25, 1, 4):
            omega = slot_omega**slots
            powers = levels(markov_states(self.rng, steps, rho, omega), self.rng)
            result = self.survey(table_text("a,b", powers.T), f"--time-step {slots * SLOT}")
            self.assertEqual(result["too_slow"], slots > 1)
            # 1 - omega is known as well as the number of changes of state, which is Poisson.
            changes = 0.75 * steps * 2 * rho * (1 - rho) * (1 - omega)
            slack = support.SIGMAS * 1.3 / np.sqrt(changes.min())
            self.assert_close((1 - np.array(result["omega"])) / (1 - slot_omega), 1, slack)
            seconds = -SLOT / np.log(slot_omega)
            self.assert_close(np.array(result["correlation_seconds"]) / seconds, 1, slack)

    def test_times_that_may_be_a_spreadsheet_s_dates_are_pointed_out(self):
        powers = levels(self.rng.random(300) < 0.5, self.rng)
        for title, first, doubted in (("time", 45e3, 1), ("time (s)", 45e3, 0), ("time", 0, 0)):
            times = [f"{first + k / 86400:.8f}" for k in range(300)]
            result = self.survey(table_text(f"{title},rssi", [times, powers]))
            self.assertEqual(sum("spreadsheet" in text for text in result["warnings"]), doubted)

    def test_the_threshold_suits_a_crowded_band_and_can_be_given(self):
        free = markov_states(self.rng, 4000, np.array([0.06, 0, 0, 0]), 0.0)
        text = table_text("a,b,c,d", levels(free, self.rng).T)
        self.assert_close(self.survey(text)["free"], free.mean(axis=0))
        given = self.survey(text, "--threshold -50")
        self.assertEqual((given["threshold_db"], given["free"]), (-50, [1] * 4))
        self.assertIn("--threshold", " ".join(given["warnings"]))

    def test_the_part_held_back_is_not_fitted_and_shows_a_change(self):
        free = np.tile([True, False], (4000, 1))
        free[3000:] = ~free[3000:]
        result = self.survey(table_text("a,b", levels(free, self.rng).T), f"--time-step {SLOT}")
        self.assertEqual(
            (result["rho"], result["p"], result["free"]), ([1, 0], [1, 0], [0.75, 0.25])
        )
        self.assertAlmostEqual(result["held_back"]["ettr"], 1 / (0.75 * 0.01))
        self.assertAlmostEqual(result["held_back"]["uniform_ettr"], 1 / (0.75 * 1.01 / 4))
        self.assertIn("held back", " ".join(result["warnings"]))

    def test_a_short_recording_brings_a_warning(self):
        powers = levels(markov_states(self.rng, 20000, RHO, 0.9), self.rng)
        for steps, short in ((400, True), (20000, False)):
            result = self.survey(table_text("a,b,c,d", powers[:steps].T), f"--time-step {SLOT}")
            self.assertEqual(result["too_short"], short)
            self.assertEqual("too short to trust" in " ".join(result["warnings"]), short)

    def test_one_channel_can_stand_for_several(self):
        free = markov_states(self.rng, 8000, np.array([0.7]), 0.5)
        text = table_text("", levels(free, self.rng).T)
        alone, several = self.survey(text), self.survey(text, "--channels 3")
        self.assertEqual((alone["free"], alone["p"]), ([free.mean()], None))
        self.assertEqual((several["free"], len(several["p"])), ([free.mean()] * 3, 3))
        self.assertAlmostEqual(several["held_back"]["ettr"] / several["ettr"], 1, delta=0.2)

    def test_every_level_takes_the_scenario_as_it_is(self):
        powers = levels(markov_states(self.rng, 20000, RHO, 0.9), self.rng)
        flags = f"--time-step {SLOT} --freq 915e6 --r 0.05,0.9"
        result = self.survey(table_text("$a$,b,c,d", powers.T), f"{flags} --output s.yaml", None)
        for line in (
            "optimize",
            "simulate --check",
            "loopback --trials 100 --check",
            "usrp --dry-run",
        ):
            taken = self.json(f"{line} --scenario s.yaml")
            self.assertAlmostEqual(taken["ettr"], result["ettr"], 6)
            self.assert_close(taken["p"], result["p"], 1e-4)
        self.assertEqual(taken["frequencies"], result["frequencies"])
        self.assert_refused(f"survey --from f.csv {flags} --output s.yaml", "--overwrite")
        text = self.command(f"survey --from f.csv {flags} --plot f.svg").stdout
        for words in ("0.05 when busy and 0.9 when free", "Correlation time", "Held back"):
            self.assertIn(words, text)
        self.assertIn("threshold, -86 dB", pathlib.Path("f.svg").read_text())


class Recordings(CommandTest):
    def test_a_wideband_recording(self):
        free = markov_states(self.rng, 400, RHO, 0.8)
        samples = noise(self.rng, 400 * 850 * 5, 5e-6) + 0.1  # with a DC spike
        for k, column in enumerate(free.T):
            signal = resampled(noise(self.rng, 400 * 680, 1e-3), 6.25) * np.repeat(~column, 4250)
            samples += shifted(signal, (k - 1.5) / 5)
        write_sigmf("x", samples, "ci16_le", 5e6, [{"frequency": 435e6}])
        result = self.json("survey --from x.sigmf-meta", WARNINGS)
        self.assertEqual(result["frequencies"], FREQUENCIES)
        # A frame may straddle each change of state.
        changes = np.mean(free[1:] != free[:-1], axis=0).max()
        self.assert_close(result["free"], free.mean(axis=0), changes)
        self.assertAlmostEqual(result["noise_floor_db"], 10 * np.log10(0.7e-6), delta=0.4)
        on_dc = self.json("survey --from x --freq 434e6,435e6", WARNINGS)
        self.assertIn("channel 1 may look busy", " ".join(on_dc["warnings"]))
        self.assert_refused("survey --from x --channels 6 --freq 435e6", "432.5 to 437.5 MHz")

    def test_captures_at_different_frequencies(self):
        samples = noise(self.rng, 4 * 170_000, 1e-6)
        samples += 0.01 * shifted(np.arange(len(samples)) // 170_000 % 2, 0.25)
        captures = [
            {"sample_start": k * 170_000, "frequency": [434e6, 436e6][k % 2]} for k in range(4)
        ]
        write_sigmf("x", samples, rate=2e6, captures=captures)
        result = self.json("survey --from x --freq 435e6 --channels 4", WARNINGS)
        self.assertEqual(result["free"], [1, 1, 1, 0])


if __name__ == "__main__":
    support.main()
