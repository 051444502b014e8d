# SPDX-License-Identifier: GPL-3.0-or-later
"""Two hosts compare their settings, and leave the verdict to the report of both logs."""

import json

import support
from plugin_support import EXAMPLE
from support import SHORT_LEAD
from usrp_support import MODEL, UsrpTest, device


class Hosts(UsrpTest):
    def both(self, shared, first="", second="", more=""):
        """The status, the JSON and the standard error of each."""
        hosts = [
            self.launch(
                f"usrp {device(serial, more)} --freq 1e9 --node-id {id} --log {id}.jsonl "
                f"--overwrite {shared} {own}"
            )
            for id, serial, own in ((1, "A", first), (2, "B", second))
        ]
        ends = [host.communicate(timeout=support.PATIENCE) for host in hosts]
        for host, (_, errors) in zip(hosts, ends):
            self.assert_standard_error(errors, host.returncode)
        return [(h.returncode, json.loads(out or "{}"), err) for h, (out, err) in zip(hosts, ends)]

    def merged(self, shared, *flags, **options):
        for status, result, _ in self.both(f"{shared} {SHORT_LEAD}", *flags, **options):
            self.assertEqual((status, result["ettr"], result["ci95"]), (0, None, None))
            self.assertEqual(result["verdict"], "inconclusive")
            self.assertIn("report", result["reason"])
        return self.json("report 2.jsonl 1.jsonl")

    def test_any_difference_that_matters_stops_both_and_is_named(self):
        timetable = "--hop dsp --trials 60 --max-slots 2000"
        drseq, sets = "--policy drseq --shared-clock", "--policy uniform --set-sizes 2 --overlap 1"
        lead = "--lead-slots 15"
        for shared, first, second, named in [
            (drseq, lead, "--lead-slots 14", "lead_slots is 1. here and 1. there"),
            (lead, "--mini-slots 4", "--mini-slots 6", "mini_slots is . here and . there"),
            (MODEL, "--seed 1", "--seed 2", "seed differs"),
            (sets, "--seed 1", "--seed 2", "seed differs"),
            (sets, "", "--overlap 2", "set_sizes or overlap differs"),
            (MODEL, "", "--rho 0.6", "the model, crowd or jammer imposed differs"),
            (MODEL, "", "--impose no", "the model, crowd or jammer imposed differs"),
            ("", "", "--freq 1.001e9", "the list of frequencies differs"),
        ]:
            with self.subTest(named):
                for status, _, errors in self.both(f"{timetable} {shared}", first, second):
                    self.assertEqual(status, 1)
                    self.assertRegex(errors, f"different settings: {named}\n")

    def test_probes_count_either_direction_and_seeds_may_differ_on_a_real_band(self):
        flags = "--channels 2 --hop dsp --trials 150 --max-slots 100"
        result = self.merged(flags, "--seed 1", "--seed 2", more="loss=0.5")
        for probes in result["probes"]:
            self.assert_binomial(probes["heard"], probes["sent"], 0.75)
        rates = sum(probes["heard"] / probes["sent"] for probes in result["probes"])
        self.assertAlmostEqual(result["ettr"], 4 / 0.75 / rates)

    def test_the_report_knows_both_policies(self):
        flags = f"{MODEL} --hop dsp --trials 60 --max-slots 200"
        result = self.merged(flags, "--p 0.8,0.1,0.1", "--p 0.1,0.1,0.8")
        truth = self.json(f"ettr {MODEL} --p 0.8,0.1,0.1 --peer-p 0.1,0.1,0.8 --duplex half")
        self.assertEqual((result["ettr"], result["verdict"]), (truth["ettr"], "agrees"))

    def test_a_plug_in_has_a_verdict_only_if_both_hosts_ran_it(self):
        flags = f"{MODEL} --hop dsp --trials 60 --max-slots 200 --plugin {EXAMPLE} --policy stride"
        flags += " --effort 0.1"
        self.assertEqual(self.merged(flags)["verdict"], "agrees")
        result = self.merged(flags, "", "--available 0,1")
        self.assertEqual((result["ettr"], result["verdict"]), (None, "inconclusive"))
        self.assertIn("nodes differ", result["reason"])


if __name__ == "__main__":
    support.main()
