# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks random experiments against the reference, on every core."""

import argparse
import collections
import multiprocessing
import os
import signal
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

from checks import described, disagreement, restart_program
from experiments import draw

BATCH = 10
MOST_SECONDS = 300


class TooLong(BaseException):
    """Not an Exception, which would be given a closer and longer look."""


def give_up(*_signal):
    raise TooLong


def check_in_time(seed, tally):
    """The library runs signal handlers as it computes, so the alarm ends a hang there too."""
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(MOST_SECONDS)
    try:
        return disagreement(draw(seed), seed, tally)
    except TooLong:
        restart_program()
        return described(f"no result after {MOST_SECONDS} s", draw(seed))
    finally:
        signal.alarm(0)


def check_batch(seeds):
    tally, found = collections.Counter(), []
    with tempfile.TemporaryDirectory() as directory:
        os.chdir(directory)
        for seed in seeds:
            if text := check_in_time(seed, tally):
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
