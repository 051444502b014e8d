# SPDX-License-Identifier: GPL-3.0-or-later
"""The policy to use in place of one that leans on a single channel."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _bindings as rv
from .network import Pair

_LEANING = 0.99
# Models with memory are slow to search, and those that lean on one channel need few.
_MOST_CHANNELS = 5


def robust_alternative(
    model: rv.channel_model, policy: rv.policy, pair: Pair
) -> dict[str, Any] | None:
    """For the JSON; None unless nearly all of the policy's meetings are on one channel."""
    meetings = np.square(policy.p) * model.mean_r
    if pair.network.jammed or not meetings.max() > _LEANING * meetings.sum():
        return None
    kept = np.argsort(-np.array(model.mean_r), kind="stable")
    kept = np.sort(kept[: _MOST_CHANNELS if model.kind in ("markov", "trace") else None])
    part, jammed = model.restricted_to(kept.tolist()), pair.with_jammed(1)
    robust, p = jammed.optimal(part), np.zeros(model.channels)
    p[kept] = robust.p
    return {
        "p": p.tolist(),
        "ettr": pair.ttr(part, robust).mean(),
        "jammed_ettr": jammed.ttr(part, robust).mean(),
        "leans_on": int(meetings.argmax()),
    }
