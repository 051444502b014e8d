# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's noise floor, on bands whose true states are known."""

import functools
import types

import numpy as np
from gnuradio.rendezvous import _bindings
from gnuradio.rendezvous._survey.floor import Floor

import support
from recordings import markov_states, noise, shifted, write_sigmf
from survey_support import SurveyTest, levels
from synthetic_bands import CONDITIONS, band_levels

BANDS = 250


def floor_and_shares(readings, threshold):
    spool = _bindings._power_spool(readings.shape[1])
    spool.add(readings)
    floor = Floor(types.SimpleNamespace(spool=spool, name="band", unit="dB"), threshold)
    return floor, _bindings._occupancy(spool, floor.threshold, 0, spool.steps).free


@functools.cache
def outcome(seed, conditions, least_readings=1):
    """Whether every free share is within 0.05, and whether a doubt is named."""
    rng = np.random.default_rng(seed)
    if conditions is None:
        conditions = [name for name in CONDITIONS if rng.random() < 0.3]
    readings, free = band_levels(rng, conditions)
    while readings.size < least_readings:
        readings, free = band_levels(rng, conditions)
    floor, found = floor_and_shares(readings, None)
    is_doubted = any("--threshold" in text for text in floor.warnings)
    return np.ma.max(abs(found - free.mean(axis=0))) <= 0.05, is_doubted


class SyntheticBands(SurveyTest):
    def test_each_share_is_right_or_doubted_in_99_of_100(self):
        for conditions in (*((name,) for name in CONDITIONS), None):
            count = BANDS * (4 if conditions is None else 1)
            wrong = sum(not any(outcome(seed, conditions)) for seed in range(count))
            self.assertLessEqual(wrong, 0.01 * count, conditions)

    def test_plain_noise_and_clean_bands_are_right_with_no_doubt(self):
        for more in ([], ["unaveraged"], ["few sweeps"], ["unaveraged", "few sweeps"], None):
            conditions = () if more is None else ("plain noise", *more)
            outcomes = {outcome(seed, conditions, least_readings=32) for seed in range(BANDS)}
            self.assertEqual(outcomes, {(True, False)}, conditions)

    def test_a_doubt_is_no_excuse_where_the_data_are_clear(self):
        for name in ("unaveraged", "few sweeps", "glitches", "zeros", "mostly busy"):
            right = sum(outcome(seed, (name,))[0] for seed in range(BANDS))
            self.assertGreater(right, 0.95 * BANDS, name)


class Cases(SurveyTest):
    def test_unaveraged_noise_is_free(self):
        result = self.of_levels(10 * np.log10(1e-6 * self.rng.exponential(size=(200, 60))))
        self.assertAlmostEqual(result["noise_floor_db"], -60 + 10 * np.log10(np.log(2)), delta=0.4)
        self.assertEqual((result["free"], result["other_reading"]), ([1] * 60, None))
        self.assertAlmostEqual(result["ettr"], 4 / 3)

    def test_a_meter_s_mark_for_no_reading_is_left_out(self):
        free = markov_states(self.rng, 1000, np.array([0.9, 0.6, 0.3, 0.75]), 0.5)
        lost = (self.rng.random(free.shape) < 0.04) & (np.arange(4) == 2)
        for mark in (-128, 0):
            result = self.of_levels(np.where(lost, mark, levels(free, self.rng)))
            self.assert_close(result["free"], np.ma.masked_array(free, lost).mean(axis=0))
            self.assertEqual((result["noise_floor_db"], result["p"]), (-92, [1, 0, 0, 0]))
            self.assert_warns(result, f"{lost.sum()} readings", f"{mark} dB")

    def test_a_level_that_may_be_a_mark_or_a_limit_is_never_taken_in_silence(self):
        free = markov_states(self.rng, 2000, np.array([0.9, 0.6, 0.3, 0.75]), 0.5)
        plain, lost = levels(free, self.rng), self.rng.random(free.shape) < 0.2
        marked = self.of_levels(np.where(lost, -110, plain))
        self.assert_close(marked["free"], np.ma.masked_array(free, lost).mean(axis=0))
        self.assert_warns(marked, "in doubt")
        saturated = self.of_levels(np.where(free, plain, 0))
        self.assert_close(saturated["free"], free.mean(axis=0))
        self.assert_warns(saturated, "exactly 0 dB count as busy")
        seldom = self.rng.random(free.shape) < [0.24, 0.06, 0.03, 0.01]
        signals = self.rng.normal([-75, -74, -50, -45], 1, free.shape)
        self.assert_close(
            self.of_levels(np.where(seldom, -100, signals))["free"], seldom.mean(axis=0)
        )

    def test_a_floor_that_is_higher_on_one_channel_or_for_a_time_is_doubted(self):
        free = markov_states(self.rng, 2000, np.array([0.9, 0.6, 0.3, 0.75]), 0.5)
        for rise in ([20, 0, 0, 0], 12 * (np.arange(2000) > 1000)[:, None]):
            other = self.of_levels(levels(free, self.rng) + rise)["other_reading"]
            self.assert_close(other["free"], free.mean(axis=0), 0.01)

    def test_unaveraged_signals_that_merge_with_the_noise_are_doubted(self):
        for snr in (8, 10, 12) * 3:
            free = self.rng.random((600, 20)) < np.linspace(0.2, 0.8, 20)
            powers = self.rng.exponential(1 + ~free * 10 ** (snr / 10))
            result = self.of_levels(10 * np.log10(powers) - 65)
            self.assertGreater(result["noise_floor_db"], -68)
            self.assert_warns(result, "in doubt")

    def test_a_dead_channel_is_not_taken_for_a_quiet_one(self):
        result = self.of_levels(np.where([1, 0, 0], -128, self.rng.normal(-92, 1, (500, 3))))
        self.assertEqual((result["free"], result["p"][0]), ([0, 1, 1], 0))
        self.assert_warns(result, "no reading count as busy: 0", "--threshold")

    def test_the_second_reading_is_what_its_threshold_gives(self):
        free = markov_states(self.rng, 2000, np.array([0.7]), 0.5)
        steady = -82 + self.rng.normal(size=(2000, 3))
        dips = np.where(self.rng.random(steady.shape) < 0.04, steady - 30, steady)
        for readings, first in ((np.hstack([levels(free, self.rng), steady]), 0), (dips, 0.04)):
            result = self.of_levels(readings)
            self.assert_close(result["free"][-3:], first, 0.02)
            self.assert_warns(result, "in doubt", "--threshold")
            other = result["other_reading"]
            chosen = self.of_levels(readings, threshold=other["threshold_db"])
            self.assertEqual((chosen["free"], other["free"][-3:]), (other["free"], [1] * 3))
            self.assertIsNone(chosen["other_reading"])

    def test_a_channel_that_falls_far_under_the_floor_is_not_recommended(self):
        wraps = (self.rng.random((300, 8)) < 0.33) & (np.arange(8) == 3)
        rho = np.where(np.arange(8) == 3, 1, 0.8)  # so it would be the best by far
        over_floor = 92 + levels(markov_states(self.rng, 300, rho, 0.5), self.rng)
        for floor, low in ((-56, -143), (-92, -128), (-50, -100)):
            wrapped = low + self.rng.integers(2, size=(300, 8))
            result = self.of_levels(np.where(wraps, wrapped, floor + over_floor))
            self.assertAlmostEqual(result["noise_floor_db"], floor, delta=0.3)
            self.assertEqual((result["p"][3], result["doubted"], result["free"][3]), (0, [3], 1))
            self.assert_warns(result, "channel 3 is not recommended")

    def test_doubted_channels_are_avoided_whatever_the_others_are_like(self):
        quiet, wraps = self.rng.normal(-56, 1, (300, 4)), self.rng.random((300, 4)) < 0.3
        most = self.of_levels(np.where(wraps & [1, 1, 0, 1], -143 + quiet % 1, quiet))
        self.assertEqual((most["p"], most["robust"]), ([0, 0, 1, 0], None))
        beside_a_busy_one = np.where(wraps & [1, 0, 0, 0], -128, quiet + [0, 30, 30, 30])
        self.assertEqual(self.of_levels(beside_a_busy_one)["p"][0], 0)
        died = np.where(np.arange(300)[:, None] * [1, 1, 0, 1] > 50, np.nan, quiet + [0, 0, 2, 0])
        self.assertEqual(self.of_levels(died)["p"], [0, 0, 1, 0])

    def test_the_threshold_offered_for_a_higher_floor_takes_the_low_readings_for_glitches(self):
        dips = (self.rng.random((300, 8)) < 0.33) & (np.arange(8) == 3)
        readings = self.rng.normal(np.where(dips, -92, -61))
        other = self.of_levels(readings)["other_reading"]
        chosen = self.of_levels(readings, threshold=other["threshold_db"])
        self.assertEqual((chosen["free"], chosen["p"][3]), (other["free"], 0))
        self.assertAlmostEqual(chosen["noise_floor_db"], -61, delta=0.3)

    def test_every_threshold_that_is_offered_gives_what_it_promises(self):
        offers = 0
        for seed in range(BANDS):
            rng = np.random.default_rng(seed)
            readings, _ = band_levels(rng, [name for name in CONDITIONS if rng.random() < 0.3])
            floor, free = floor_and_shares(readings, None)
            if floor.other:
                offers += 1
                self.assert_close(floor_and_shares(readings, floor.threshold)[1], free)
                promised, threshold = floor.other["free"], floor.other["threshold_db"]
                self.assert_close(floor_and_shares(readings, threshold)[1], promised)
        self.assertGreater(offers, 30)

    def test_silence_is_a_reading_where_the_noise_is_under_one_step(self):
        is_on = np.arange(200_000) % 50_000 >= 40_000
        tone = 0.4 * is_on * shifted(np.ones(200_000), 0.5 / 2.4)
        for steps in (0, 0.1, 0.2, 0.3):
            samples = tone + noise(self.rng, 200_000, (steps / 128) ** 2)
            write_sigmf("x", samples, "ci8", 2.4e6, [{"frequency": 433.92e6}])
            result = self.surveyed("x")
            # A step of 2,000 samples at each end of a burst may go either way.
            self.assert_close(result["free"], [1, 0.8], 0.05)
            self.assertIsNone(result["other_reading"])
            self.assert_warns(result, "under one step")

    def test_runs_of_zeros_in_samples_are_missing(self):
        samples = noise(self.rng, 400_000, 1e-2)
        for first in range(7000, 390_000, 31_111):
            samples[first : first + 9000] = 0
        write_sigmf("x", samples, "ci8", 2.4e6, [{"frequency": 433.92e6}])
        result = self.surveyed("x")
        self.assertEqual((result["free"], result["other_reading"]), ([1, 1], None))
        self.assertAlmostEqual(result["noise_floor_db"], 10 * np.log10(7e-3 / 2.4), delta=0.4)
        self.assert_warns(result, "runs of zeros")


if __name__ == "__main__":
    support.main()
