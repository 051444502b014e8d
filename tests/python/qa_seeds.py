# SPDX-License-Identifier: GPL-3.0-or-later
"""A seed gives the trials that it gave in earlier releases, on every platform."""

import csv
import hashlib
import json

import support


def digest(log):
    keys = ("ttr", "channel", "heard_by", "links", "link_time")
    trials = [[trial.get(key) for key in keys] for trial in support.read_lines(log)[1:]]
    return hashlib.sha256(json.dumps(trials).encode()).hexdigest()[:16]


class Seeds(support.TestCase):
    def test_the_trials_are_those_of_release_1_2(self):
        with open(support.DATA / "trials-1.2.0.tsv") as table:
            rows = list(csv.DictReader(table, delimiter="\t"))
        for row in rows:
            with self.subTest(row["command"]):
                result = self.json(f"{row['command']} {support.QUICKLY}")
                self.assertEqual(digest(result["log"]), row["digest"])
        self.assertGreater(len({row["digest"] for row in rows}), 10)


if __name__ == "__main__":
    support.main()
