# SPDX-License-Identifier: GPL-3.0-or-later
"""Crowds, jammers and discovery, on the virtual USRP."""

import os

from gnuradio import gr
from gnuradio import rendezvous as rv

import support
from usrp_support import SKEWED, UsrpTest, device, pair


class Imposed(UsrpTest):
    def test_a_crowd_and_a_jammer_give_the_simulator_s_trials(self):
        for flags in (
            f"{SKEWED} --nodes 9 --topology disk:0.6 --jammed 1 --seed 3",
            "--r 0.5,1 --policy crseq --nodes 12 --jammed 1 --jammer sweep --jam-slots 3",
        ):
            flags += f" --trials 25 --max-slots 200 {support.QUICKLY}"
            result = self.assert_predicted(f"{pair()} {flags} --hop dsp", self.simulated(flags))
            self.assertEqual(result["ettr"], self.json(f"simulate {flags} --duplex half")["ettr"])

    def test_hosts_with_different_crowds_both_stop(self):
        hosts = [
            self.launch(f"usrp {device(serial)} --freq 1e9 {SKEWED} --max-slots 99 --nodes {nodes}")
            for serial, nodes in (("A", 5), ("B", 6))
        ]
        for host in hosts:
            self.assertIn(
                "crowd or jammer imposed differs", host.communicate(timeout=support.PATIENCE)[1]
            )


class Discovery(UsrpTest):
    def radio(self, number):
        args = f"type=virtual,serial=N{number},air=qa{os.getpid()},ppm={number - 3},patience=200"
        plan = rv.radio_settings(frequencies=[2.4e9, 2.401e9, 2.402e9], hop="dsp")
        settings = rv.node_settings(goal="discover", node_id=number, lead_slots=15, max_slots=200)
        top = gr.top_block()
        top.parts = node, radio = rv.node(rv.policy.uniform(3), settings), rv.usrp_radio(args, plan)
        top.connect(node, radio, node)
        top.msg_connect(node, "plan", radio, "plan")
        top.msg_connect(radio, "status", node, "status")
        top.logger = rv.ttr_logger(f"node{number}.jsonl")
        for block in top.parts:
            top.msg_connect(block, "events", top.logger, "events")
        return top, self.listen(top, node, "neighbours")

    def test_five_radios_find_each_other_and_miss_one_that_leaves(self):
        def present(news):
            return {
                n for n, is_there in {m["node_id"]: m["present"] for m in news}.items() if is_there
            }

        radios = {number: self.radio(number) for number in range(1, 6)}
        for top, _ in radios.values():
            self.start(top)
        for number, (_, inbox) in radios.items():
            news = inbox.wait_for(lambda news: present(news) == radios.keys() - {number})
            self.assertLessEqual({m["channel"] for m in news}, {0, 1, 2})
            self.assertGreater(max(m["snr_db"] for m in news), 10)
        leaving, _ = radios.pop(3)
        leaving.stop()
        leaving.wait()
        for number, (_, inbox) in radios.items():
            inbox.wait_for(lambda news: present(news) == radios.keys() - {number})
        for top, _ in radios.values():
            top.stop()
            top.wait()
        result = self.json("report .")
        self.assertEqual((result["nodes"], result["links_found"], result["unheard"]), (5, 10, []))
        self.assertTrue(0 < result["ettr"] < 200, result)
        heard = rv.read_log(".")
        # Each direction of a link gives the same difference between the two nodes' starts.
        ways = zip(heard["listener"], heard["heard"])
        ahead = dict(zip(ways, heard["listener_slot"] - heard["heard_slot"]))
        self.assertLessEqual(max(abs(ahead[a, b] + ahead[b, a]) for a, b in ahead), 2)
        os.remove("node5.jsonl")
        self.assertIn("node 5 was heard", self.json("report .")["reason"])


if __name__ == "__main__":
    support.main()
