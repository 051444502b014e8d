# SPDX-License-Identifier: GPL-3.0-or-later
"""Peak memory and speed on a 1 GB sweep and a 1 GB recording, and on a tenth of each."""

from __future__ import annotations

import datetime
import json
import os
import subprocess
import sys
import tempfile

import numpy as np

from harness import program, show, target

GIGABYTE = 10**9
# The kernel reports the larger of a child's peak and that of the process that started it.
MEASURE = """
import os, resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)
"""


def write_sweep(folder: str, size: int) -> str:
    """As hackrf_sweep writes 80 MHz, in bins of 100 kHz."""
    rng, path = np.random.default_rng(1), os.path.join(folder, "sweep.csv")
    rows = [
        ", ".join(f"{level:.2f}" for level in rng.normal(-60 if k % 3 else -90, 2, 50))
        for k in range(999)
    ]
    time = datetime.datetime(2024, 1, 1)
    with open(path, "w") as file:
        while file.tell() < size:
            time += datetime.timedelta(milliseconds=10)
            stamp = f"{time:%Y-%m-%d, %H:%M:%S.%f}"
            for low, row in zip(range(2400, 2480, 5), rng.integers(len(rows), size=16)):
                file.write(f"{stamp}, {low}000000, {low + 5}000000, 100000.00, 200, {rows[row]}\n")
    return path


def write_recording(folder: str, size: int) -> str:
    """Noise at 5 MS/s, whose level steps up and down."""
    rng, path = np.random.default_rng(1), os.path.join(folder, "band")
    noise = rng.normal(size=250_000).astype("<f4")
    with open(path + ".sigmf-data", "wb") as file:
        while file.tell() < size:
            file.write((noise * np.float32(rng.choice([0.001, 0.1]))).tobytes())
    header = {"core:datatype": "cf32_le", "core:sample_rate": 5e6}
    with open(path + ".sigmf-meta", "w") as meta:
        json.dump({"global": header, "captures": [{"core:frequency": 2.4e9}]}, meta)
    return path


def cost(*words: str) -> list[float]:
    """Peak MiB, and CPU seconds."""
    line = [sys.executable, "-c", MEASURE, program("apps/gr_rendezvous"), *words]
    return [float(word) for word in subprocess.check_output(line, text=True).split()]


def main() -> bool:
    costs: dict[str, list[list[float]]] = {}
    for size in (GIGABYTE // 10, GIGABYTE):
        with tempfile.TemporaryDirectory() as folder:
            sweep = write_sweep(folder, size)
            costs.setdefault("survey of a sweep", []).append(cost("survey", "--from", sweep))
            os.remove(sweep)
            name = write_recording(folder, size)
            costs.setdefault("survey of a recording", []).append(cost("survey", "--from", name))
            costs.setdefault("replay of a recording", []).append(cost("usrp", "--replay", name))
    results = []
    for name, ((small, _), (large, seconds)) in costs.items():
        show(name, f"{small:.0f} MiB for 0.1 GB; {large:.0f} MiB and {seconds:.1f} s for 1 GB")
        results.append(target("peak memory, 1 GB over 0.1 GB", large / small, most=1.2))
    return all(results)


if __name__ == "__main__":
    sys.exit(not main())
