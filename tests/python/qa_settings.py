# SPDX-License-Identifier: GPL-3.0-or-later
"""Each setting is declared once, and no level drops one in silence."""

import contextlib
import io
import json
import os
import pathlib
import re
import shlex
from unittest import mock

import yaml
from gnuradio import rendezvous as rv
from gnuradio.rendezvous._cli import parser
from gnuradio.rendezvous._cli.main import main
from gnuradio.rendezvous._radios.plan import RadioPlan
from gnuradio.rendezvous._runs import levels, optimizing
from gnuradio.rendezvous._settings.settings import DECLARED
from gnuradio.rendezvous._text.formats import note_once

import support

BASE = {"rho": 0.6, "r": [0.1, 1], "duplex": "half", "freq": 2.4e9, "trials": 40, "no_log": True}
BASE.update(effort=support.LOW_EFFORT, step=0.125)  # which make estimates and grids quick
MARKOV = {"omega": 0.5}
SENSING = {"policy": "avoid-busy", **MARKOV}
SETS = {"set_sizes": 3, "overlap": 2, "max_slots": 100}
PHYSICAL = {"states": "snr=-20;snr=10"}
# A value for each setting, and what else must be given for it to have a say.
CASES = {
    "channels": (3, {}),
    "model": ("fast", {}),
    "rho": (0.9, {}),
    "state_probs": ([0.1, 0.9], {"rho": None}),
    "r": ([0.3, 0.8], {}),
    "omega": (0.3, {}),
    "p11": (0.5, {"rho": None, "p11": 0.9, "p00": 0.8}),
    "p00": (0.5, {"rho": None, "p11": 0.9, "p00": 0.8}),
    "transitions": ([[0.9, 0.1], [0.3, 0.7]], {"rho": None}),
    "mixture": ([[0.5, 0.2], [0.5, 0.9]], {"rho": None}),
    "joint": ("joint.csv", {"rho": None}),
    "trace": ("trace.csv", {"rho": None}),
    "busy": (1, {"rho": None, "trace": "trace.csv"}),
    "peer_rho": (0.2, {}),
    "peer_state_probs": ([0.9, 0.1], {}),
    "peer_r": ([0.5, 1], {}),
    "peer_omega": (0.95, MARKOV),
    "correlation": (0.8, {"peer_rho": 0.5}),
    "epsilon": (0.8, {"policy": "epsilon"}),
    "step": (0.5, {"policy": "grid", "r": [0.01, 1]}),
    "deadline": (2, {"r": [0.01, 1]}),
    "min_p": (0.24, {"model": "fast"}),
    "policy": ("uniform", {"model": "fast"}),
    "parameters": ({"theta": 0.9}, {"policy": "anderson-weber"}),
    "p": ([0.7, 0.1, 0.1, 0.1], {}),
    "sequence": ([0, 0, 1], {}),
    "sequence_file": ("sequence.txt", {}),
    "available": ([2, 3], {}),
    "peer_policy": ("uniform", {}),
    "peer_parameters": ({"theta": 0.9}, {"policy": "anderson-weber"}),
    "peer_p": ([0.1, 0.1, 0.1, 0.7], {}),
    "peer_sequence": ([0, 0, 1], {}),
    "peer_sequence_file": ("sequence.txt", {}),
    "peer_available": ([2, 3], {}),
    "set_sizes": (2, SETS),
    "overlap": (3, SETS),
    "shared_clock": (True, {"policy": "crseq"}),
    "random_start": (True, {"sequence": [0, 1, 1, 2, 3, 3, 3], "peer_sequence": [0, 0, 0, 0, 1]}),
    "slot_seconds": (0.005, {"omega": 0.5, "model_step": 0.01, "slot_seconds": 0.02}),
    "model_step": (0.5, {"omega": 0.5, "slot_seconds": 0.02}),
    "private_labels": (True, {"policy": "qch"}),
    "radios": (2, {"policy": "uniform"}),
    "duplex": ("full", {}),
    "mini_slots": (8, {}),
    "lead_slots": (30, SENSING),
    "false_alarm": (0.9, SENSING),
    "missed_busy": (0.9, SENSING),
    "slot_offset": (0.5, {}),
    "clock_ppm": (200, {"slot_offset": 0.004, "max_slots": 200}),
    "snr": (-7, {}),
    "cfo": (1e5, {"max_slots": 20}),
    "states": ("snr=-20;snr=-20", {"max_slots": 20, **PHYSICAL}),
    "emulate": ("physical", {}),
    "receiver": ("plain", {"snr": -5}),
    "link": (True, {}),
    "nodes": (9, {}),
    "topology": ("line", {"nodes": 9}),
    "min_weight": (2, {"topology": "weak.csv"}),
    "one_way_links": ("drop", {"topology": "one_way.csv", "one_way_links": "keep"}),
    "topology_layout": ("titled", {"topology": "line.csv", "policy": "single", "mini_slots": 3}),
    "topology_columns": (["from", "to"], {"topology": "zeros.csv"}),
    "sets": ([[0, 1], [1, 2, 3]], {"policy": "uniform"}),
    "capture": ([1, 1], {"nodes": 9}),
    "until": ("heard", {"nodes": 3}),
    "jammed": (1, {}),
    "jammer": ("sweep", {"jammed": 1}),
    "jam_slots": (9, {"jammed": 2, "jammer": "sweep"}),
    "freq": ([2.4e9, 2.401e9], {}),
    "effort": (0.1, {"policy": "crseq"}),
}
# These say how a level is run or judged, and leave the TTR in slots as it is.
OTHERS = """r_trials rho_trials guard_samples sample_rate trials precision seed max_slots log no_log
level spacing hop decimation impose network_id wait rx_gain tx_gain rx_antenna tx_antenna
clock_source time_source iq_format iq_rate iq_freq""".split()
# Where a setting is rightly without effect: optimize compares all blind policies, a formula has no
# handshake, r stands for the physical states, and a receiver matters only at an SNR that is named.
WITHOUT_EFFECT = {
    "ettr": "link states emulate",
    "optimize": "policy parameters p sequence sequence_file shared_clock lead_slots false_alarm "
    "random_start missed_busy link states emulate effort",
    "simulate": "states emulate",
}
REFUSED = {"loopback": "radios", "usrp": "radios duplex until sets capture"}
LEVELS = "ettr optimize simulate loopback usrp".split()
ANSWER = "ettr p mean_ttr censored mean_link_time policies".split()


class InProcess(support.TestCase):
    def run_main(self, *words):
        """The command's status, its standard output and its notes."""
        note_once.cache_clear()
        saved = os.dup(1)
        with open("out", "w+") as out, contextlib.redirect_stderr(io.StringIO()) as notes:
            os.dup2(out.fileno(), 1)
            try:
                status = main(words)
            finally:
                os.dup2(saved, 1)
                os.close(saved)
            out.seek(0)
            return status, out.read(), notes.getvalue()


class Levels(InProcess):
    def setUp(self):
        super().setUp()
        # The physical states of these tests pass every beacon or none, which a few trials show.
        self.enterContext(mock.patch.object(levels, "_CALIBRATION_TRIALS", 100))
        # Nothing here looks at the proof.
        self.enterContext(mock.patch.object(optimizing, "_QUICK_SECONDS", 0.001))

    def run_level(self, level, settings):
        given = {name: value for name, value in settings.items() if value is not None}
        pathlib.Path("s.yaml").write_text(yaml.safe_dump(given))
        flag = "--dry-run" if level == "usrp" else "--json"
        return self.run_main(level, "--scenario", "s.yaml", flag)

    def answer(self, level, settings):
        status, out, notes = self.run_level(level, settings)
        self.assertEqual(status, 0, notes)
        if level != "usrp":
            return [json.loads(out).get(key) for key in ANSWER], notes
        # What the nodes and the radios would be given.
        with contextlib.redirect_stderr(io.StringIO()):
            plan = RadioPlan(rv.load_scenario("s.yaml")._settings.at("usrp"))
        network = plan.network and plan.network.settings
        return [plan.model, network, plan.policies, plan.node.replace(max_slots=1)], notes

    def test_the_same_settings_give_the_same_answer(self):
        """Or any setting would seem to be honoured."""
        for level in LEVELS:
            settings = {**BASE, **SENSING, "nodes": 2 if level == "usrp" else 3}
            self.assertEqual(self.answer(level, settings), self.answer(level, settings), level)

    def test_a_level_refuses_by_name_what_it_cannot_run(self):
        for level, names in REFUSED.items():
            for name in names.split():
                value, context = CASES[name]
                status, _, notes = self.run_level(level, {**BASE, **context, name: value})
                self.assertEqual(status, 2, name)
                self.assertRegex(notes, f"error: s.yaml, line \\d+: {name}: ")

    def test_every_setting_is_tested(self):
        self.assertEqual(sorted([*CASES, *OTHERS]), sorted(DECLARED))

    def test_a_level_honours_a_setting_or_says_that_it_does_not(self):
        pathlib.Path("trace.csv").write_text("0,1,1,0\n1,1,0,0\n0,0,1,0\n0,1,0,1\n")
        pathlib.Path("joint.csv").write_text("0,1,1,0,0.25\n1,0,0,0,0.75\n")
        # A setting decides whether the nodes around node 3 crowd nodes 1 and 2 as well.
        hub = "".join(f"3,{n},2\n{n},3,2\n" for n in range(4, 12))
        hub += "1,2,2\n2,1,2\n2,3,2\n3,2,2\n"
        for name, there, back in (("weak", 1, 1), ("one_way", 1, 0), ("zeros", 0, 0)):
            crowd = (f"{a},{n},{there}\n{n},{a},{back}\n" for n in range(4, 12) for a in "12")
            pathlib.Path(f"{name}.csv").write_text(hub + "".join(crowd))
        pathlib.Path("line.csv").write_text("2,4\n1,2\n1,3\n")
        pathlib.Path("sequence.txt").write_text("0 0 1\n")
        for level in LEVELS:
            known = {}
            for name, (value, context) in CASES.items():
                if name in f"{WITHOUT_EFFECT.get(level)} {REFUSED.get(level)}".split():
                    continue
                with self.subTest(f"{name} in {level}"):
                    if (key := repr(context)) not in known:
                        known[key] = self.answer(level, {**BASE, **context})[0]
                    changed, notes = self.answer(level, {**BASE, **context, name: value})
                    cause = {"receiver": "snr", "model_step": "slot_seconds"}.get(name, name)
                    is_said = f": {cause} is left out here" in notes
                    self.assertTrue(is_said or changed != known[key], notes)

    def test_physical_states_are_calibrated_at_every_level(self):
        answers = [
            self.answer(level, {**BASE, **PHYSICAL, "r": None, "model": "fast"})[0][0]
            for level in ("ettr", "optimize", "simulate")
        ]
        self.assertFloatTuplesAlmostEqual(answers, [1 / (0.75 * 0.6)] * 3)

    def test_python_and_sweeps_say_so_too(self):
        for call in (
            lambda: rv.run(rv.load_scenario(snr=-7), "exact"),
            lambda: rv.run_sweep(rv.load_scenario(), {"snr": [-7, 0]}),
        ):
            note_once.cache_clear()
            with contextlib.redirect_stderr(io.StringIO()) as notes:
                call()
            self.assertIn("snr is left out here", notes.getvalue())

    def test_a_survey_says_what_it_leaves_out(self):
        table = "".join(
            f"{-90 + 40 * (t % 3 == 0) + t % 2},{-90 + t % 5 / 4}\n" for t in range(999)
        )
        pathlib.Path("rssi.csv").write_text(table)
        names = "slot_offset clock_ppm snr cfo states available overlap nodes jammed"
        names += " peer_p peer_r deadline"
        pathlib.Path("s.yaml").write_text(yaml.safe_dump({n: CASES[n][0] for n in names.split()}))
        status, _, notes = self.run_main("survey", "--from", "rssi.csv", "--scenario", "s.yaml")
        self.assertEqual(status, 0, notes)
        self.assertCountEqual(re.findall(r"(\w+) is left out here", notes), names.split())

    def test_a_list_that_is_left_out_still_counts_the_channels(self):
        for name, value in (("p", [0.5, 0.3, 0.2]), ("freq", [1e9, 2e9, 3e9])):
            self.assertEqual(len(self.answer("optimize", {name: value})[0][1]), 3)
        both = {"freq": [1e9, 2e9, 3e9], "rho": [0.5, 0.6]}
        self.assertEqual(len(self.answer("ettr", both)[0][1]), 2)

    def test_the_ettr_with_a_drift_does_not_depend_on_the_cut_off(self):
        drifting = {**BASE, "rho": 0.1, "r": [0.01, 1], "clock_ppm": 200}
        ettr = self.answer("ettr", drifting)[0][0]
        self.assertEqual(self.answer("ettr", {**drifting, "max_slots": 10})[0][0], ettr)
        self.assertGreater(ettr, 1.1 * self.answer("ettr", {**drifting, "clock_ppm": 0})[0][0])

    def test_what_has_no_effect_is_named(self):
        pathlib.Path("swept.yaml").write_text("sweep: {rx_gain: [1, 2]}\n")
        pathlib.Path("own_r.yaml").write_text("states: snr=-9;snr=9\nr: [0.1, 1]\n")
        for line, said in (
            ("ettr --policy crseq --slot-offset 0.5 --worst-case", "is for aligned slots"),
            ("ettr --scenario swept.yaml", "line 1: sweep is left out here"),
            ("ettr --scenario own_r.yaml", "line 1: states is left out here"),
            ("sweep --scenario swept.yaml --jobs 1 --trials 9", "rx_gain has no.*--trials has no"),
            ("calibrate --states snr=9;snr=9 --snr 0 --trials 9", "snr is left out"),
        ):
            self.assertRegex(self.run_main(*line.split())[2], f"(?s){said}")


class Declarations(support.TestCase):
    def block(self, name):
        block = yaml.safe_load((support.SOURCE / "grc" / f"{name}.block.yml").read_text())
        return block, {parameter["id"]: parameter for parameter in block["parameters"]}

    def test_companion_has_each_setting_with_its_default_and_choices(self):
        for struct, name, elsewhere in (
            ("node_settings", "variable_rendezvous_node_settings", {"node_id"}),
            ("radio_settings", "variable_rendezvous_radio_settings", {"device", "stall_seconds"}),
            ("emulator_settings", "rendezvous_channel_emulator", set()),
        ):
            block, parameters = self.block(name)
            code = block["templates"].get("var_make") or block["templates"]["make"]
            for field, (default, _, _, _, choices) in rv._bindings._declared[struct].items():
                if field not in elsewhere:
                    own = field.replace("capture", "capture_chances")  # Mako reserves the name
                    written = parameters[own]["default"]
                    is_text = isinstance(default, str)
                    self.assertEqual(written if is_text else eval(written or "[]"), default, field)
                    self.assertEqual(sorted(parameters[own].get("options", [])), sorted(choices))
                    self.assertRegex(code, rf"{field}='?\$\{{{own}\}}")
                    self.assertIn(f"{field}={field}", block.get("value", f"{field}={field}"))

    def test_a_log_has_each_setting(self):
        scenario = rv.load_scenario(trials=1, no_log=True, nodes=3, topology="line", jammed=1)
        run = rv.run(scenario.replace(sets=[[0, 1]] * 3, capture=[1]), "simulate").settings
        for struct, logged in (("node", run["nodes"][0]), ("emulator", run["emulator"])):
            self.assertLessEqual(set(rv._bindings._declared[f"{struct}_settings"]), set(logged))

    def test_the_command_line_s_pages_name_each_flag(self):
        pages = "command-line", "models", "sweeps", "file-transfer"
        text = "".join((support.SOURCE / "docs" / f"{page}.md").read_text() for page in pages)
        named = set(re.findall(r"--[a-z][a-z0-9-]*", text))
        for name, command in parser.make_parsers()[1].items():
            self.assertEqual(set(command._option_string_actions) - named, {"-h"}, name)


class Messages(InProcess):
    def assert_error(self, line, pattern):
        status, _, notes = self.run_main(*line.split())
        self.assertEqual(status, 2)
        self.assertRegex(notes, f"^gr_rendezvous: error: {pattern}$")

    def test_a_suggestion_is_close_or_absent(self):
        self.assert_error("ettr --precision 0.1", ".*a flag of simulate, loopback, usrp and sweep")
        self.assert_error("ettr --omgea 0.1", ".*did you mean --omega.")
        self.assert_error("ettr --verbose", "ettr does not take --verbose")
        self.assert_error("ettr --policy jumpstay", ".*did you mean jump-stay.")
        self.assert_error("--rho 1", "a command must come before --rho: .*")
        self.assert_error("survey rssi.csv", ".*give a file with --from")
        self.assert_error("optimise", ".*did you mean optimize.")
        with self.assertRaisesRegex(TypeError, "did you mean threshold"):
            rv.survey("f", treshold=1)
        with self.assertRaisesRegex(TypeError, "no such setting$"):
            rv.load_scenario(verbose=1)

    def test_an_error_quotes_the_user(self):
        self.assert_error("usrp --dry-run --freq 2450", "--freq: is in Hz.* not 2450")
        self.assert_error("ettr --rho 0.5,15e-1", "--rho: .* not 15e-1")
        self.assert_error("loopback --cfo 1e6", "--cfo: must be within .*, not 1e6")
        self.assert_error("ettr --missed-busy 3", "--missed-busy: .* not '3'")
        self.assert_error("loopback --states snr=500;snr=3", "--states: snr: .* not 500")
        pathlib.Path("s.yaml").write_text("p: [1, 0]\npolicy: single\n")
        error = "s.yaml, line 2: policy: cannot go with p; give only one of them"
        self.assert_error("ettr --scenario s.yaml", error)
        with self.assertRaisesRegex(ValueError, "^set_sizes: goes with overlap"):
            rv.run(rv.load_scenario(set_sizes=2), "exact")
        with self.assertRaisesRegex(ValueError, "^cfo: must be within"):
            rv.run(rv.load_scenario(cfo=9e6), "loopback")

    def test_short_help_fits_a_screen_and_its_examples_parse(self):
        for name in ("", *(command.name for command in parser.COMMANDS)):
            with contextlib.redirect_stdout(io.StringIO()) as out, self.assertRaises(SystemExit):
                main([*name.split(), "-h"])
            lines = out.getvalue().splitlines()
            self.assertLessEqual(len(lines), 23, name)
            self.assertLess(max(map(len, lines)), 80, out.getvalue())
            examples = [shlex.split(line)[1:] for line in lines[:8] if line.startswith("  gr_")]
            self.assertEqual(len(examples), 2)
            for words in examples:
                parser.make_parsers()[0].parse_args(words)

    def test_a_run_can_leave_no_log(self):
        for level in ("simulate", "loopback"):
            self.assertRegex(self.run_main(level, "--trials", "5", "--no-log")[1], "Log +none")
            self.assertEqual(rv.run(rv.load_scenario(trials=5, no_log=True), level).trials, 5)
        self.assertEqual(os.listdir(), ["out"])
        self.assertIsNone(json.loads(self.run_main("simulate", "--no-log", "--json")[1])["log"])
        pathlib.Path("s.yaml").write_text("log: kept.jsonl\n")
        self.assertEqual(
            rv.run(rv.load_scenario("s.yaml", no_log=False), "simulate").log, "kept.jsonl"
        )
        with self.assertRaisesRegex(ValueError, "^log: needs a file name; see no_log"):
            rv.load_scenario(log=False)
        error = "--log: cannot go with --no-log; give only one of them"
        self.assert_error("simulate --no-log --log x", error)


if __name__ == "__main__":
    support.main()
