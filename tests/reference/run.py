# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks random experiments against the reference, on every core."""

import argparse
import collections
import multiprocessing
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

from checks import disagreement
from experiments import draw

BATCH = 10


def check_batch(seeds):
    tally, found = collections.Counter(), []
    with tempfile.TemporaryDirectory() as directory:
        os.chdir(directory)
        for seed in seeds:
            if text := disagreement(draw(seed), seed, tally):
                found.append(f"seed {seed}: {text}")
    return tally, found


def main():
    parser = argparse.ArgumentParser("scripts/reference", description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the first experiment")
    parser.add_argument("--experiments", type=int, default=1000, help="how many (default: 1000)")
    parser.add_argument("--minutes", type=float, default=float("inf"), help="stop sooner than that")
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed + arguments.experiments)
    end, total = time.monotonic() + 60 * arguments.minutes, collections.Counter()
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        batches = (seeds[first : first + BATCH] for first in range(0, len(seeds), BATCH))
        for tally, found in pool.map(check_batch, batches):
            total.update(tally, disagreements=len(found))
            for text in found:
                print(text, flush=True)
            if time.monotonic() > end:
                pool.shutdown(cancel_futures=True)
                break
    print(", ".join(f"{name} {count:,}" for name, count in sorted(total.items())))
    return total["disagreements"] > 0


if __name__ == "__main__":
    sys.exit(main())
