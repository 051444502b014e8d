# SPDX-License-Identifier: GPL-3.0-or-later
"""The most channels that two nodes sustain for a minute, on virtual USRPs in real time."""

from __future__ import annotations

import json
import math
import os
import subprocess
import sys

from harness import program, show

SECONDS = 60
# The most that fit in streams of 5, 10, 20, 25, 40, 50 and 100 MS/s.
CHANNELS = (4, 8, 16, 20, 32, 40, 80)
MAX_SLOTS = 50
TRIAL_SECONDS = (8 + MAX_SLOTS) * 3.4e-3


def sustains(channels: int, seconds: float) -> bool:
    """Both nodes and both devices share this host, at the default lead."""
    done = subprocess.run(
        [
            program("apps/gr_rendezvous"),
            *f"usrp --freq 2.4e9 --channels {channels} --max-slots {MAX_SLOTS} --json".split(),
            *("--trials", str(math.ceil(seconds / TRIAL_SECONDS)), "--log", os.devnull),
            *(f"--args=type=virtual,realtime=1,serial={serial}" for serial in "AB"),
        ],
        capture_output=True,
        text=True,
    )
    if done.returncode != 0:
        show(f"{channels} channels for {seconds:g} s", done.stderr.splitlines()[-1])
        return False
    faults = json.loads(done.stdout)["faults"]
    show(f"{channels} channels for {seconds:g} s", str(faults or "no fault"))
    return not faults


def main() -> bool:
    """A short run rules out what is far too much, and the minute is tried from there down."""
    likely = []
    for channels in CHANNELS:
        if not sustains(channels, 3):
            break
        likely.append(channels)
    most = next((channels for channels in reversed(likely) if sustains(channels, SECONDS)), 0)
    show("the most channels sustained for a minute", str(most))
    return most > 0


if __name__ == "__main__":
    sys.exit(not main())
