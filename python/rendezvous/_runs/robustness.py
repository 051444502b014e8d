# SPDX-License-Identifier: GPL-3.0-or-later
"""The policy to use in place of one that leans on a single channel."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _bindings as rv
from .network import Pair, informed_jam

# A policy fails if the loss of one channel makes its ETTR this many times as long.
_FAILING = 100
# Models with memory are slow to search, so only this many of their best channels are.
_MOST_CHANNELS = {"markov": 8, "trace": 16}


def robust_alternative(
    model: rv.channel_model, policy: rv.policy, pair: Pair, min_p: float, quickly: bool = False
) -> dict[str, Any] | None:
    """For the JSON; None unless the policy fails when one channel is lost."""
    meetings = np.square(policy.p) * model.mean_r
    is_spread = pair.network.nodes == 2 and not meetings.max() > 0.9 * meetings.sum()
    if pair.network.jammed or is_spread or model.channels == 1:
        return None
    jammed = pair.with_jammed(1)
    after = jammed.ttr(model, policy).mean()
    if not after > _FAILING * pair.ttr(model, policy).mean():
        return None
    most = _MOST_CHANNELS.get(model.kind, model.channels)
    most = 5 if quickly and model.kind == "markov" else most
    if most >= model.channels:
        robust = jammed.optimal(model, min_p=min_p)
    else:
        kept = np.sort(np.argsort(-np.array(model.mean_r), kind="stable")[:most])
        p = np.full(model.channels, min_p)
        p[kept] += (1 - p.sum()) * np.array(jammed.optimal(model.restricted_to(kept.tolist())).p)
        robust = rv.policy(p)
    return {
        "p": robust.p,
        "ettr": pair.ttr(model, robust).mean(),
        "jammed_ettr": jammed.ttr(model, robust).mean(),
        "channels_searched": min(most, model.channels),
        "leans_on": informed_jam(model, (policy, policy), pair.node, jammed.network)[0],
        "ettr_if_lost": after,
    }
