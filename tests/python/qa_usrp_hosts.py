# SPDX-License-Identifier: GPL-3.0-or-later
"""Two hosts compare their settings, and leave the verdict to the report of both logs."""

import json
import os
import pathlib
import re

import numpy as np
from gnuradio import rendezvous as rv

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

    def test_only_the_logs_of_one_run_are_merged(self):
        results = {}
        for run in ("early", "late"):
            flags = f"{MODEL} --hop dsp --trials 6"
            results[run] = self.merged(flags, "--rx-gain 10", more="snr=12")
            for id in "12":
                os.rename(f"{id}.jsonl", f"{run}{id}.jsonl")
        self.assertEqual(results["early"]["mean_ttr"], results["late"]["mean_ttr"])
        self.assert_refused("report early1.jsonl late2.jsonl", "different runs")
        found = self.json("report late1.jsonl early1.jsonl early2.jsonl late2.jsonl --csv t.csv")
        identities = [results[run]["run_id"] for run in ("late", "early")]
        self.assertEqual([segment["run_id"] for segment in found["segments"]], identities)
        self.assertEqual([radio["rx_gain"] for radio in found["radios"]], [10, 15.75])

        # Each host has the SNR that it measured, and the merged log their mean.
        own = [rv.read_log(f"early{id}.jsonl")["snr_db"] for id in "12"]
        np.testing.assert_allclose(own, 12, atol=1.5)
        merged = np.genfromtxt("t.csv", delimiter=",", names=True)["snr_db"][6:]
        np.testing.assert_allclose(merged, np.mean(own, axis=0))
        self.assertAlmostEqual(found["mean_snr_db"], merged.mean())

        # Release 1.2 wrote no identity, and its logs are told apart by their slots' numbers.
        for name in ("early1.jsonl", "late2.jsonl"):
            log = pathlib.Path(name)
            log.write_text(re.sub(r',"run_id":"\w+"', "", log.read_text()))
        self.assert_refused("report early1.jsonl late2.jsonl", "not of one run")
        self.assertEqual(self.json("report early1.jsonl early2.jsonl")["trials"], 6)

    def self_tests(self, flags, first="", second=""):
        hosts = [
            self.launch(f"usrp {device(serial, more)} --freq 1e9 --hop dsp --self-test {flags}")
            for serial, more in (("A", first), ("B", second))
        ]
        ends = [host.communicate(timeout=support.PATIENCE) for host in hosts]
        self.assertEqual([errors for _, errors in ends], ["", ""])
        results = [json.loads(output) for output, _ in ends]
        self.assertEqual([host.returncode for host in hosts], [not r["ok"] for r in results])
        return results

    def test_a_self_test_with_a_peer_tests_the_link_both_ways(self):
        for result in self.self_tests(""):
            self.assertEqual((result["ok"], result["link_tested"]), (True, False))
            self.assertIn("the radio link was not tested", result["notes"][-1])
        deaf, good = self.self_tests("--with-peer --wait 1e4", "snr=2", "snr=22")
        for result, snr in ((deaf, 2), (good, 22)):
            self.assertEqual((result["ok"], result["link_tested"]), (False, True))
            heard = [channel["peer_snr_db"] for channel in result["radios"][0]["channels"]]
            np.testing.assert_allclose(heard, snr, atol=1.5)
        self.assertEqual([r["radios"][0]["tx_gain"] > 15.75 for r in (deaf, good)], [False, True])
        self.assertTrue(all(result["ok"] for result in self.self_tests("--with-peer --wait 1e4")))
        for result in self.self_tests("--with-peer --wait 2 --tx-gain 0", "snr=-10", "snr=-10"):
            self.assertIn("no other node was heard in 2 s", result["problems"][0])
            self.assertEqual(result["radios"][0]["tx_gain"], 10)

    def test_a_plug_in_has_a_verdict_only_if_both_hosts_ran_it(self):
        flags = f"{MODEL} --hop dsp --trials 60 --max-slots 200 --plugin {EXAMPLE} --policy stride"
        flags += " --effort 0.1"
        self.assertEqual(self.merged(flags)["verdict"], "agrees")
        result = self.merged(flags, "", "--available 0,1")
        self.assertEqual((result["ettr"], result["verdict"]), (None, "inconclusive"))
        self.assertIn("nodes differ", result["reason"])


if __name__ == "__main__":
    support.main()
