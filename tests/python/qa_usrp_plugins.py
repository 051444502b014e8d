# SPDX-License-Identifier: GPL-3.0-or-later
"""Algorithms on the virtual USRP."""

import support
from plugin_support import ALGORITHMS, EXAMPLE, write_plugin
from support import SHORT_LEAD
from usrp_support import FAULT_LINES, MODEL, UsrpTest, pair


class Algorithms(UsrpTest):
    def setUp(self):
        super().setUp()
        write_plugin(ALGORITHMS)

    def test_radios_give_the_simulator_s_trials(self):
        for flags in (
            "--policy dodge --false-alarm 0.2 --peer-rho 0.3",
            "--policy counter",
            "--policy exp3 --parameters gamma=0.5 --set-sizes 2 --overlap 1",
            "--policy wait-for-mommy",
            "--policy birthday --nodes 5",
            "--policy moody --private-labels",
            "--policy min-hash --set-sizes 2 --overlap 1",
        ):
            line = f"{MODEL} {flags} --plugin p.py --plugin {EXAMPLE} --trials 25 --max-slots 40"
            line += f" {support.QUICKLY} {SHORT_LEAD}"
            with self.subTest(flags):
                self.assert_predicted(f"{pair()} {line}", self.simulated(line))

    def test_sensing_keeps_the_nodes_off_a_real_primary_user(self):
        radios = pair("primary=2399e6:1e6:1e-5")
        line = f"{radios} --channels 3 --trials 10 --max-slots 100 --policy avoid-busy"
        result = self.json(f"{line} --parameters focus=1")
        self.assertEqual(
            self.trials(result["log"]),
            self.simulated(
                "--rho 0,1,1 --r 0,1 --trials 10 --policy avoid-busy --parameters focus=1 "
                "--lead-slots 15"
            ),
        )

    def test_a_slow_algorithm_shows_as_faults(self):
        line = f"{pair('realtime=1')} --channels 2 --trials 12 --plugin p.py --policy dawdler"
        self.assertGreater(self.json(line, FAULT_LINES)["faulty"], 0)

    def test_a_failure_ends_the_run(self):
        write_plugin(
            "class Bad(rv.algorithm):\n    def hop(self, slot):\n"
            "        return 9 * (self.trial > 2)"
        )
        done = self.command(f"{pair()} --plugin p.py --policy bad --shared-clock --log l", 1)
        self.assertIn("p.py, line 5", done.stderr)
        self.assertGreater(self.json("report l")["trials"], 0)


if __name__ == "__main__":
    support.main()
