# SPDX-License-Identifier: GPL-3.0-or-later
"""Blind multichannel rendezvous: channel models, hopping policies and radio blocks."""

from ._bindings import (
    __version__,
    beacon_detector,
    beacon_source,
    channel_emulator,
    channel_model,
    emulator_settings,
    hop_scheduler,
    node,
    node_settings,
    physical_state,
    policy,
    summarize_log,
    summary,
    ttr_distribution,
    ttr_logger,
    verdict_level,
)
from ._loopback import loopback

__all__ = [
    "__version__",
    "beacon_detector",
    "beacon_source",
    "channel_emulator",
    "channel_model",
    "emulator_settings",
    "hop_scheduler",
    "loopback",
    "node",
    "node_settings",
    "physical_state",
    "policy",
    "summarize_log",
    "summary",
    "ttr_distribution",
    "ttr_logger",
    "verdict_level",
]
