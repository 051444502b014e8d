# SPDX-License-Identifier: GPL-3.0-or-later
"""On two virtual B2xx in two processes: a campaign's air time, over its points' alone."""

from __future__ import annotations

import itertools
import json
import os
import subprocess
import sys
import tempfile
from typing import Any

from harness import program, show, target

POLICIES = ("uniform", "single", "drseq", "jump-stay")
GAINS = ("20", "30", "40")
SHARED = "--freq 2.45e9 --channels 4 --model fast --rho 0.7 --json"


def on_two_hosts(line: str, output: str) -> dict[str, Any]:
    """The result with the shorter air time. `output` is the flag for each host's own file."""
    device = f"type=virtual,profile=b2xx,air=bench{os.getpid()},patience=200,serial="
    with tempfile.TemporaryDirectory() as directory:
        hosts = [
            subprocess.Popen(
                [program("apps/gr_rendezvous"), *f"{line} {SHARED} {output} {serial}".split()]
                + ["--args", device + serial, "--node-id", str(number)],
                stdout=subprocess.PIPE,
                cwd=directory,
            )
            for number, serial in enumerate("AB", 1)
        ]
        results: list[dict[str, Any]] = [json.loads(host.communicate()[0]) for host in hosts]
    return min(results, key=lambda result: float(result["air_seconds"]))


def main() -> bool:
    # Of the two hosts', the shorter time has less of the wait for the other to be started.
    axes = f"--vary policy={','.join(POLICIES)} --vary tx-gain={','.join(GAINS)}"
    whole = on_two_hosts(f"sweep --level usrp {axes}", "--csv")["air_seconds"]
    alone = sum(
        on_two_hosts(f"usrp --policy {policy} --tx-gain {gain}", "--log")["air_seconds"]
        for policy, gain in itertools.product(POLICIES, GAINS)
    )
    show("12 points of 200 trials as a campaign, with all its calls", f"{whole:.0f} s")
    show("the same alone, from each first trial to the last", f"{alone:.0f} s")
    return target("air time of the campaign, over its points alone", whole / alone, most=1.15)


if __name__ == "__main__":
    sys.exit(not main())
