# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints a synthetic recording of the 2.4 GHz band, in hackrf_sweep's CSV format.

    python3 wifi_sweep.py > sweep.csv

The recording has three minutes of traffic on Wi-Fi channels 1, 5, 9 and 13.
"""

from __future__ import annotations

import argparse
import datetime
import random

SWEEPS, SWEEP_SECONDS = 9000, 0.02
# Each network's centre in MHz, and the mean seconds for which it is on and off.
NETWORKS = ((2412, 0.3, 0.2), (2432, 0.1, 0.3), (2452, 0.1, 0.1), (2472, 0.4, 0.6))


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    luck, is_on = random.Random(1), [False] * len(NETWORKS)
    for sweep in range(SWEEPS):
        for k, (_, on, off) in enumerate(NETWORKS):
            is_on[k] ^= luck.random() < SWEEP_SECONDS / (on if is_on[k] else off)
        busy = [centre for (centre, _, _), state in zip(NETWORKS, is_on) if state]
        time = datetime.datetime(2026, 1, 1) + datetime.timedelta(seconds=sweep * SWEEP_SECONDS)
        for low in range(2400, 2485, 5):
            bins = (low + k + 0.5 for k in range(5))
            means = (-55 if any(abs(mhz - centre) < 11 for centre in busy) else -85 for mhz in bins)
            levels = ", ".join(f"{luck.gauss(mean, 1):.2f}" for mean in means)
            print(f"{time:%F, %T.%f}, {low}000000, {low + 5}000000, 1000000.00, 20, {levels}")


if __name__ == "__main__":
    main()
