# SPDX-License-Identifier: GPL-3.0-or-later
"""Bands whose true states are known."""

import numpy as np

from recordings import markov_states

CONDITIONS = ("unaveraged", "few sweeps", "glitches", "zeros", "uneven", "mostly busy", "weak")


def long_tailed_states(rng, steps, channels, shape=1.5, mean_free=6.0, together=0.0):
    """Busy periods have Pareto lengths. `together` is the chance that one covers all channels."""

    def column():
        count = int(steps / (1 + mean_free) * 1.5) + 50
        busy = np.minimum(np.ceil(2 * (1 + rng.pareto(shape, count))), 2000).astype(int)
        lengths = np.stack([busy, rng.geometric(1 / mean_free, count)], axis=1).ravel()
        return np.repeat(np.tile([False, True], count), lengths)[-steps:]

    free = np.stack([column() for _ in range(channels)], axis=1)
    shared = markov_states(rng, steps, np.array([together]), 0.99)
    return np.where(shared, column()[:, None], free)


def band_levels(rng, conditions):
    """Readings in dB with NaN for none, and whether each channel was free at each."""
    channels = rng.choice([2, 4, 8, 16, 64])
    steps = rng.choice([1, 3, 10, 20] if "few sweeps" in conditions else [100, 300, 1000])
    channels = max(channels, 16) if "few sweeps" in conditions else channels
    rho = rng.uniform(0.3, 1, channels) ** rng.choice([0.3, 1])
    if "mostly busy" in conditions:
        rho = rng.uniform(0.05, 0.3, channels) * (rng.random(channels) < 0.7)
        rho[0] = 0.3
    if "plain noise" in conditions:
        rho[:] = 1
    free = markov_states(rng, steps, rho, rng.choice([0, 0.5, 0.9]))
    free[0, 0] = True

    floor = rng.uniform(-110, -40) + np.zeros(channels)
    if "uneven" in conditions:
        ripple = rng.random(channels) if rng.random() < 0.5 else np.linspace(0, 1, channels)
        floor += rng.uniform(3, 12) * ripple
    least, most = (8, 20) if "weak" in conditions else (18, 40)
    if "unaveraged" in conditions:
        least, most = least + 14 * ("weak" not in conditions), most + 8
    snr = rng.uniform(least, most, channels) + rng.choice([0, 1, 2]) * rng.normal(size=free.shape)
    power = 10 ** (floor / 10) * (1 + ~free * 10 ** (snr / 10))
    averaged = rng.choice([1, 1, 2, 4] if "unaveraged" in conditions else [10, 100, 1000, 0, 0])
    if averaged:
        levels = 10 * np.log10(power * rng.gamma(averaged, 1 / averaged, free.shape))
    else:
        levels = 10 * np.log10(power) + rng.uniform(0.5, 2) * rng.normal(size=free.shape)
    levels = np.round(levels, rng.choice([0, 2, 2]))

    lost = np.zeros(free.shape, bool)
    if "glitches" in conditions:
        lost = rng.random(free.shape) < rng.uniform(0.005, 0.04)
        lost[:, 1:] &= rng.random() < 0.5
        spread = rng.choice([0, 1]) * rng.normal(size=free.shape)
        levels = np.where(lost, round(floor[0] - rng.uniform(25, 45)) + spread, levels)
    if "zeros" in conditions and steps > 3:
        first = rng.integers(1, steps // 2)
        run = slice(first, first + int(steps * rng.uniform(0.05, 0.3)))
        lost[run], levels[run] = True, rng.choice([-200, 0 if levels.max() < -12 else -200])
    return levels, np.ma.masked_array(free, lost)
