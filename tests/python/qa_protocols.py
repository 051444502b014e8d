# SPDX-License-Identifier: GPL-3.0-or-later
"""The protocols' timing, times in seconds, and duty cycles."""

import csv
import itertools
import pathlib

import numpy as np
from gnuradio import rendezvous as rv

import support
from plugin_support import trials_in
from support import QUICKLY, SIGMAS

LOSSY = "--model fast --rho 0.7 --r 0,1"
# Short periods, for runs that go slot by slot.
SMALL = {
    "ble": "--parameters adv_ms=5,delay_ms=1.875,scan_ms=10,window_ms=3.75",
    "tsch": "--channels 3 --parameters slotframe=2,dwell_ms=50,beacon_s=0.08",
    "expresslrs": "--channels 5 --parameters h=2",
    "disco": "--parameters p=3,q=5",
    "u-connect": "--parameters p=5",
    "searchlight": "--parameters T=6",
}
# Their periods, and the slots in which they are awake.
SCHEDULES = {
    "disco": (15, lambda t: t % 3 == 0 or t % 5 == 0),
    "u-connect": (25, lambda t: t % 5 == 0 or t % 25 < 3),
    "searchlight": (18, lambda t: t % 6 in (0, 1 + t // 6 % 3)),
}


def ble_mean(interval, delay, scan, window, rho):
    """In slots, from the equations of a chain whose state is the scanner's slot at an event."""
    slots, gaps = np.arange(3 * scan), np.arange(interval, interval + delay + 1)
    channel, place = np.divmod((slots + 2) % len(slots), scan)
    heard = rho * ((0 <= place + channel - 2) & (place + channel - 2 < window))
    moves = sum(np.roll(np.eye(len(slots)), gap, axis=1) for gap in gaps) / len(gaps)
    steps = heard * (channel + 1) + (1 - heard) * gaps.mean()
    from_event = np.linalg.solve(np.eye(len(slots)) - (1 - heard)[:, None] * moves, steps)
    mean = from_event.mean() + (gaps * (gaps - 1) / 2).sum() / gaps.sum()
    # An event may also be under way as the count begins.
    saved = gaps.mean() + moves @ from_event - (channel + 1)
    return mean - (channel * heard * saved).mean() / gaps.mean()


def waits(period, meet):
    """From every pair of slots."""
    return [
        next(t + 1 for t in range(period**2) if meet(first + t, second + t))
        for first, second in itertools.product(range(period), repeat=2)
    ]


def rows_of(path):
    with open(path) as table:
        return list(csv.DictReader(table))


class Case(support.TestCase):
    def assert_ettr(self, result, expected):
        error = SIGMAS * result["ettr_standard_error"] + 1e-6 * expected
        self.assertAlmostEqual(result["ettr"], expected, delta=error)


class Timing(Case):
    def test_other_simulators_give_the_same_times(self):
        for row in rows_of(support.DATA / "protocols.csv"):
            names = "policy", "parameters", "channels", "rho"
            flags = " ".join(f"--{name} {row[name]}" for name in names).replace(";", ",")
            result = self.json(f"ettr {flags} --model fast --r 0,1")
            allowed = 0.04 if row["source"] == "TSCH-Sim" else 0.03
            ours = {"mean_ms": result["ettr_ms"], "q50_ms": result["quantiles_ms"]["0.5"]}
            # TSCH-Sim's short runs give the 90% time to about 2%, so its long runs check that.
            if row["source"] != "TSCH-Sim":
                ours["q90_ms"] = result["quantiles_ms"]["0.9"]
            for key, time in ours.items():
                self.assertAlmostEqual(time / float(row[key]), 1, delta=allowed, msg=row)

    def test_the_schedules_take_as_long_as_a_count_of_all_offsets_says(self):
        for name, (period, awake) in SCHEDULES.items():
            times = waits(period, lambda first, second: awake(first) and awake(second))
            line = f"ettr --policy {name} {SMALL[name]} --rho 1"
            result = self.json(f"{line} --worst-case")
            self.assert_ettr(result, np.mean(times))
            self.assertEqual((result["mttr"], result["mttr_ms"]), (max(times), 10 * max(times)))
            self.assertLessEqual(max(times), period)
            share = sum(map(awake, range(period))) / period
            self.assertEqual(result["duty_cycle"], [share, share])

    def test_expresslrs_waits_for_its_sync_channel(self):
        times = [next(t + 1 for t in range(320) if (at + t) % 320 < 4) for at in range(320)]
        result = self.json("ettr --policy expresslrs --rho 1 --worst-case")
        self.assert_ettr(result, np.mean(times))
        self.assertEqual(result["mttr_ms"], 20 * max(times))
        line = "ettr --policy expresslrs --model fast --rho 0,1,1 --r 0,1"
        self.assertEqual(self.json(line, notes="never")["ettr"], "inf")

    def test_a_long_gap_is_likelier_to_be_under_way(self):
        # The joiner hears each beacon. Gaps are 3 or 4 slots, so 2 slots in 7 wait for 1, 2 or 3.
        line = "ettr --policy tsch --channels 1 --parameters slotframe=1,beacon_s=0.04 --rho 1"
        self.assert_ettr(self.json(line), (2 * (1 + 2 + 3) + 4) / 7)

    def test_evenly_spread_delays_give_the_exact_mean_and_an_honest_error(self):
        for adv_ms, rho in ((100, 0.7), (1000, 1)):
            right = ble_mean(round(adv_ms / 0.625), 16, 512, 48, rho)
            given = {"model": "fast", "rho": rho, "r": [0, 1], "policy": "ble", "effort": 0.1}
            given["parameters"] = {"adv_ms": adv_ms, "scan_ms": 320, "window_ms": 30}
            found = [rv.run(rv.load_scenario(**given, seed=seed), "exact") for seed in range(16)]
            scores = np.array([(ttr.mean() - right) / ttr.standard_error() for ttr in found])
            self.assertLess(abs(scores.mean()), SIGMAS / len(scores) ** 0.5)
            self.assertLess(np.mean(scores**2), 1 + SIGMAS * (2 / len(scores)) ** 0.5)

    def test_loopback_has_the_trials_of_simulate(self):
        """Loopback goes slot by slot, so this also shows that leaping misses nothing."""
        crowds = "", "--nodes 4 --until any --capture 0.5", "--jammed 1 --jammer sweep"
        for (name, flags), crowd in itertools.product(SMALL.items(), crowds):
            if name in SCHEDULES:
                crowd = crowd.replace("--jammed 1 --jammer sweep", "--nodes 3 --until all")
            line = f"--policy {name} {flags} {LOSSY} {crowd} --trials 12 --effort 0 --max-slots 200"
            results = [self.json(f"{level} {line}") for level in ("simulate", "loopback")]
            self.assertEqual(*map(trials_in, results), line)
            self.assertLess(results[0]["censored"], 8, line)
            self.assertEqual(*(result["mean_ttr_ms"] for result in results))

    def test_trials_of_a_million_slots_are_not_cut_off(self):
        flags = "--parameters adv_ms=10240,scan_ms=10000,window_ms=100"
        result = self.json(f"simulate --policy ble {flags} {LOSSY} --trials 2000 --check")
        self.assertGreater(result["mean_ttr"], 10**6)
        self.assertEqual(result["censored"], 0)

    def test_the_cut_off_suits_trials_that_are_stuck_and_ones_that_are_long(self):
        line = f"simulate --policy tsch {SMALL['tsch']} {LOSSY} --jammed 1 --jammer sweep"
        result = self.json(f"{line} --trials 200 --effort 0")
        self.assertGreater(result["censored"], 0)
        self.assertLess(result["max_slots"], 100 * result["max_ttr"])
        line = "simulate --policy ble --rho 1 --nodes 300 --until heard --trials 2 --effort 0"
        self.assertEqual(self.json(line, notes="very long")["censored"], 0)
        line = "simulate --policy tsch --rho 1 --until mutual --trials 5 --effort 0"
        self.assertEqual(self.json(line, notes="no trial can end")["max_slots"], 1000)

    def test_trials_that_are_far_too_long_to_follow_go_on_at_their_rate(self):
        """A packet falls in the window every 9 slots, on average."""
        given = {"policy": "ble", "rho": 0, "r": [1e-9, 1], "effort": 0.1}
        given["parameters"] = {"adv_ms": 2.5, "delay_ms": 0.625, "scan_ms": 2.5, "window_ms": 1.25}
        ttr = rv.run(rv.load_scenario(**given), "exact")
        self.assertAlmostEqual(ttr.mean() / 9e9, 1, delta=0.01)

    def test_an_end_that_needs_two_senders_to_meet_never_comes(self):
        for level, name in itertools.product(("ettr", "simulate --trials 5"), ("ble", "tsch")):
            line = f"{level} --policy {name} --rho 1 --nodes 3 --topology line --until all"
            self.assertEqual(self.json(line, notes="no trial can end|never")["ettr"], "inf")

    def test_the_informed_jammer_takes_the_best_channel_that_has_beacons(self):
        line = f"ettr {QUICKLY} --model fast --r 0,1 --jammed 1 --rho 0.5,1,0.6,0.9 --policy"
        self.assertEqual(self.json(f"{line} ble")["jammed_channels"], [1])
        self.assertEqual(self.json(f"{line} tsch --parameters slotframe=2")["jammed_channels"], [2])

    def test_other_parameters_are_not_lost_without_a_word(self):
        line = f"ettr --policy ble --rho 1 {QUICKLY} --parameters adv_ms=500"
        ways = ",delay_ms=5", " --peer-parameters delay_ms=5"
        self.assertEqual(*(self.json(line + more)["ettr"] for more in ways))
        pathlib.Path("s.yaml").write_text("policy: ble\nparameters: {adv_ms: 200}\n")
        line = f"ettr --scenario s.yaml {QUICKLY} --parameters scan_ms=900"
        self.assertIn("add adv_ms=200", self.command(line, notes="replaces").stderr)

    def test_finer_slots_keep_the_intervals(self):
        usual = self.json("ettr --policy ble --rho 1")
        finer = self.json("ettr --policy ble --rho 1 --slot-seconds 62.5us")
        self.assertAlmostEqual(finer["ettr_ms"], usual["ettr_ms"], delta=3 * 0.625)
        self.assertAlmostEqual(usual["duty_cycle"][1], 3 * 0.625 / 105)
        self.assertEqual((usual["duty_cycle"][0], finer["duty_cycle"][0]), (0.25, 0.25))

    def test_bad_parameters_are_named(self):
        for flags, mention in (
            ("ble --parameters window_ms=2000", "window_ms"),
            ("ble --parameters adv_ms=1", "adv_ms"),
            ("tsch --parameters send=2", "send"),
            ("disco --parameters p=1.5", "p"),
            ("ble --clock-ppm 20", "clock-ppm"),
            ("uniform --deadline 5ms", "--slot-seconds"),
        ):
            self.assert_refused(f"ettr --policy {flags}", mention)

    def test_a_plug_in_replaces_a_protocol_of_its_name(self):
        line = f"ettr --plugin {support.SOURCE}/examples/tsch.py --policy tsch --effort 0.001"
        result = self.json(f"{line} --rho 1", notes="warning")
        self.assertEqual((len(result["p"]), result["slot_seconds"]), (4, None))


class Seconds(Case):
    def test_any_policy_can_have_a_slot_length(self):
        line = "--policy uniform --channels 4 --rho 1 --slot-seconds 2ms"
        result = self.json(f"ettr {line} --deadline 7ms")
        self.assertAlmostEqual(result["ettr_ms"], 8)
        self.assertAlmostEqual(result["miss_probability"], 0.75**3)
        self.assertRegex(self.command(f"ettr {line}").stdout, r"ETTR +8 ms")
        run = self.json(f"simulate {line} --trials 50")
        again = self.json(f"report {run['log']}")
        for key in ("mean_ttr", "q90", "max_ttr"):
            self.assertAlmostEqual(again[f"{key}_ms"], 2 * run[key])
        self.assertEqual(support.read_lines(run["log"])[0]["format_version"], 3)

    def test_a_random_start_counts_from_any_moment(self):
        hops = [0, 0, 1, None, 0, 2, 0]
        times = waits(7, lambda first, second: hops[first % 7] == hops[second % 7] is not None)
        line = "--sequence 0,0,1,idle,0,2,0 --channels 3 --rho 1"
        result = self.json(f"ettr {line} --random-start --worst-case")
        self.assert_ettr(result, np.mean(times))
        self.assertEqual((result["mttr"], result["duty_cycle"]), (max(times), [6 / 7] * 2))
        self.assert_ettr(self.json(f"ettr {line}"), np.mean(times[::7]))
        trials = trials_in(self.json(f"simulate {line} --random-start --trials 5000"))
        self.assert_distribution(trials, [np.mean(np.array(times) > t) for t in range(7)])

    def test_a_protocol_s_peer_has_been_running_too(self):
        given = {"policy": "expresslrs", "rho": 1, "peer_sequence": [0, *["idle"] * 9]}
        ttr = rv.run(rv.load_scenario(**given), "exact")
        self.assertAlmostEqual(ttr.mean(), 5.5, delta=SIGMAS * ttr.standard_error() + 1e-9)

    def test_a_model_is_converted_to_the_slots(self):
        line = "ettr --policy single --channels 1 --r 0.01,1"
        result = self.json(f"{line} --rho 0.5 --omega 0.9 --model-step 1ms --slot-seconds 3ms")
        expected = sum(support.plain_survival([1], 0.5, 0.9**3, [0.01, 1], 1, 500))
        self.assertAlmostEqual(result["ettr"], expected, delta=1e-6)
        pathlib.Path("band.csv").write_text("state\n0\n1\n")
        line = "ettr --policy single --trace band.csv --r 0,1 --model-step 3ms --slot-seconds 1ms"
        self.assertAlmostEqual(self.json(line)["ettr"], (4 + 3 + 2 + 1 + 1 + 1) / 6)


class DutyCycles(Case):
    SWEEP = (
        f"sweep --policy ble {LOSSY} {QUICKLY} --vary parameters(window_ms)=10,40,100 "
        "--vary parameters(scan_ms)=200,1000 --vary parameters(adv_ms)=20,100,500 --csv t.csv"
    )

    def test_a_plug_in_s_is_measured_and_kept_in_the_log(self):
        pathlib.Path("nap.py").write_text(
            "from gnuradio import rendezvous as rv\n"
            "class Nap(rv.algorithm):\n"
            "    period = 5\n"
            "    def hop(self, slot):\n"
            "        return 0 if slot % 5 < 3 + self.role else self.IDLE\n"
        )
        run = self.json(f"simulate --plugin nap.py --policy nap --rho 1 --trials 20 {QUICKLY}")
        self.assertEqual(run["duty_cycle"], [0.6, 0.8])
        self.assertEqual(self.json(f"report {run['log']}")["duty_cycle"], [0.6, 0.8])

    def test_a_plug_in_that_sleeps_at_random_is_played_for_many_periods(self):
        class Doze(rv.algorithm):
            period = 1

            def hop(self, slot):
                return 0 if self.uniform() < 0.05 else self.IDLE

        model = rv.channel_model.fast(1, 1, [0, 1])
        for share in rv.experiment(model, rv.policy.custom(Doze, 1)).duty_cycle():
            self.assert_binomial(share * 10000, 10000, 0.05)

    def test_a_plug_in_s_duty_cycle_is_right_however_it_draws(self):
        luck = np.random.default_rng(1)

        class Own(rv.algorithm):
            period = 1

            def hop(self, slot):
                return 0 if luck.random() < 0.1 else self.IDLE

        class Moody(Own):
            def start(self):
                self.awake = (0.5, 0.02)[self.draw(2)]

            def hop(self, slot):
                return 0 if self.uniform() < self.awake else self.IDLE

        model = rv.channel_model.fast(1, 1, [0, 1])
        for kind, right in ((Own, 0.1), (Moody, 0.26)):
            for share in rv.experiment(model, rv.policy.custom(kind, 1)).duty_cycle():
                # The standard error is at most 1.5% by the time that the work is spent.
                self.assertAlmostEqual(share / right, 1, delta=SIGMAS * 0.015)

    def test_a_plug_in_s_rare_or_early_waking_does_not_mislead(self):
        class Rare(rv.algorithm):
            period = 100

            def hop(self, slot):
                awake = 100 if self.uniform() < 0.05 else 2
                return [0] * awake + [self.IDLE] * (100 - awake)

        class AwakeFirst(Rare):
            def hop(self, slot):
                return [0] * 5 + [self.IDLE] * self.draw(191)

        model = rv.channel_model.fast(1, 1, [0, 1])
        # The work pays for over 20,000 of Rare's periods, each with a deviation of 3.1 means.
        for seed, (kind, right) in itertools.product((1, 2), ((Rare, 0.069), (AwakeFirst, 0.05))):
            checked = rv.experiment(model, rv.policy.custom(kind, 1), rv.node_settings(seed=seed))
            first, second = checked.duty_cycle()
            for share in (first, second):
                self.assertAlmostEqual(share / right, 1, delta=SIGMAS * 3.1 / 20000**0.5)

    def test_a_plug_in_that_is_awake_for_a_long_start_is_not_taken_never_to_sleep(self):
        class Burst(rv.algorithm):
            period = 1

            def hop(self, slot):
                return [0] * 100 + [self.IDLE] * self.draw(4001)

        model = rv.channel_model.fast(1, 1, [0, 1])
        first, _ = rv.experiment(model, rv.policy.custom(Burst, 1)).duty_cycle()
        # The mean has over 2,000 gaps, each with a deviation of 0.55 means.
        self.assertAlmostEqual(first * 21, 1, delta=SIGMAS * 0.55 / 2000**0.5)

    def test_a_plug_in_that_sleeps_for_long_and_has_no_period_gets_none(self):
        for awake in ("< 1000", ">= 10000"):
            pathlib.Path("nap.py").write_text(
                "from gnuradio import rendezvous as rv\n"
                "class Nap(rv.algorithm):\n"
                "    shared_clock = True\n"
                f"    def hop(self, slot): return 0 if slot % 20000 {awake} else self.IDLE\n"
            )
            kind = rv.load_plugin("nap.py")["nap"]
            model = rv.channel_model.fast(1, 1, [0, 1])
            self.assertFalse(rv.experiment(model, rv.policy.custom(kind, 1)).duty_cycle())

    def test_a_sweep_marks_the_unbeaten_points_and_the_best(self):
        best = self.json(f"{self.SWEEP} --x duty-cycle --max-duty-cycle 5%,2% --plot t.svg")["best"]
        rows = rows_of("t.csv")
        points = [(float(row["ettr_ms"]), float(row["duty_cycle"])) for row in rows]
        for row, own in zip(rows, points):
            share = float(row["parameters(window_ms)"]) / float(row["parameters(scan_ms)"])
            self.assertAlmostEqual(own[1], share)
            is_beaten = any(t <= own[0] and d <= own[1] and (t, d) != own for t, d in points)
            self.assertEqual(row["pareto"], str(not is_beaten))
        within = [
            time
            for row, (time, share) in zip(rows, points)
            if share <= 0.05 and row["parameters(adv_ms)"] != "20"
        ]
        self.assertAlmostEqual(best["ettr_ms"], min(within), delta=1e-3)
        self.assertEqual([float(r["ettr_ms"]) for r in rows if r["best"] == "True"], [min(within)])
        axes = rv.plot_sweep("t.csv", x="duty-cycle").axes[0]
        self.assertIn("Duty cycle", axes.get_xlabel())
        self.assertRegex(axes.get_ylabel(), r"\(m?s\)")

    def test_no_point_may_be_within_the_limit(self):
        self.assertIsNone(self.json(f"{self.SWEEP} --max-duty-cycle 0.1%")["best"])
        line = f"sweep --policy tsch {QUICKLY} --vary rho=0.9,1 --max-duty-cycle 1%"
        self.assertIn("give 100%,1%", self.command(line).stdout)

    def test_protocols_are_ranked_by_time_and_not_by_slots(self):
        line = f"sweep --rho 1 {QUICKLY} --vary policy=expresslrs,ble --csv t.csv"
        self.assertEqual(self.json(f"{line} --max-duty-cycle 1")["best"]["policy"], "ble")
        in_long_slots, in_short_slots = (float(row["ettr"]) for row in rows_of("t.csv"))
        self.assertLess(in_long_slots, in_short_slots)


class SurveyedBands(Case):
    def write_band(self, frequencies):
        """2426 MHz is always busy. 2480 MHz is busy for 100 ms in every 200."""
        luck = np.random.default_rng(1)
        levels = luck.normal(-90, 0.5, (4000, len(frequencies)))
        levels[:, frequencies.index(2426)] += 30
        levels[np.arange(4000) % 20 < 10, frequencies.index(2480)] += 30
        titles = ",".join(["time_s", *(f"{mhz} MHz" for mhz in frequencies)])
        table = np.column_stack([np.arange(4000) / 100, levels])
        np.savetxt("band.csv", table, "%.2f", ",", header=titles, comments="")

    def test_a_protocol_takes_its_own_channels_and_slots(self):
        self.write_band([2480, 2440, 2402, 2426])
        survey = "survey --from band.csv --threshold -75 --overwrite --output band.yaml"
        # One step in ten changes the state, so a slot keeps 1 - 0.2 / 16 of the correlation.
        model = f"--rho 1,0,0.5 --omega {1 - 0.2 / 16} --r 0.01,1"
        expected = self.json(f"ettr --policy ble {model}")
        surveyed = self.json(f"{survey} --policy ble", notes="warning|takes the")
        from_scenario = self.json("ettr --scenario band.yaml", notes="takes the")
        for result in (surveyed, from_scenario):
            self.assertAlmostEqual(result["ettr_ms"] / expected["ettr_ms"], 1, delta=0.02)

    def test_a_survey_for_radios_serves_a_protocol_too(self):
        self.write_band([2480, 2440, 2402, 2426])
        self.command("survey --from band.csv --threshold -75 --output b.yaml", notes="warning")
        result = self.json("ettr --scenario b.yaml --policy ble", notes="warning|takes the")
        self.assertEqual((len(result["p"]), result["slot_efficiency"]), (3, 1))

    def test_a_schedule_is_surveyed_on_its_one_channel(self):
        self.write_band([2402, 2426, 2480])
        survey = f"survey --from band.csv --threshold -75 --policy disco {SMALL['disco']}"
        self.assert_refused(survey, "one channel", "--columns")
        result = self.json(f"{survey} --columns time,skip,skip", notes="warning")
        line = f"ettr --policy disco {SMALL['disco']} --rho 0.5 --omega 0.8"
        self.assertAlmostEqual(result["ettr"] / self.json(line)["ettr"], 1, delta=0.02)

    def test_a_band_without_its_channels_is_refused(self):
        self.write_band([2480, 2440, 2426])
        self.command("survey --from band.csv --threshold -75 --output band.yaml", notes="warning")
        done = self.command("ettr --scenario band.yaml --policy ble", status=2, notes="warning")
        self.assertIn("2402 MHz", done.stderr)


if __name__ == "__main__":
    support.main()
