# SPDX-License-Identifier: GPL-3.0-or-later
"""Blind multichannel rendezvous: channel models, hopping policies and radio blocks."""

from . import _interpreter  # noqa: F401; first, as it explains why the others would fail
from ._bindings import (
    __version__,
    beacon_detector,
    beacon_monitor,
    beacon_source,
    bounds,
    channel_emulator,
    channel_model,
    emulator_settings,
    estimate_ttr,
    ettr_bounds,
    ettr_limits,
    experiment,
    hop_scheduler,
    imposed_network,
    node,
    node_settings,
    optimum_proof,
    p_to_u,
    packet_modem,
    physical_state,
    policy,
    radio_frontend,
    radio_settings,
    replay_hops,
    schur_f,
    schur_g,
    simulation,
    summarize_log,
    summary,
    ttr_distribution,
    ttr_logger,
    u_to_p,
    verdict_level,
    worst_case,
    worst_times,
)
from ._errors import setting_error
from ._runs.at_exit import report_at_exit
from ._runs.calibration import calibrate, calibrate_capture
from ._runs.loopback import loopback
from ._scenario import (
    load_scenario,
    read_trace,
    run,
    run_sweep,
    scenario,
    self_test,
)
from ._files.logs import read_log
from ._plots.report import plot_log
from ._plots.sweep import plot_sweep
from ._settings.algorithms import algorithm
from ._settings.plugins import load_plugin
from ._survey.request import survey
from ._text import canvas as _canvas
from ._usrp.link import usrp_link
from ._usrp.radio import usrp_radio
from ._usrp.virtual import enable_virtual_usrp

_canvas.shorten_in_companion()

__all__ = [
    "__version__",
    "algorithm",
    "beacon_detector",
    "beacon_monitor",
    "beacon_source",
    "bounds",
    "calibrate",
    "calibrate_capture",
    "channel_emulator",
    "channel_model",
    "emulator_settings",
    "enable_virtual_usrp",
    "estimate_ttr",
    "ettr_bounds",
    "ettr_limits",
    "experiment",
    "hop_scheduler",
    "imposed_network",
    "load_plugin",
    "load_scenario",
    "loopback",
    "node",
    "node_settings",
    "optimum_proof",
    "p_to_u",
    "packet_modem",
    "physical_state",
    "plot_log",
    "plot_sweep",
    "policy",
    "radio_frontend",
    "radio_settings",
    "read_log",
    "read_trace",
    "replay_hops",
    "report_at_exit",
    "run",
    "run_sweep",
    "scenario",
    "schur_f",
    "schur_g",
    "self_test",
    "setting_error",
    "simulation",
    "summarize_log",
    "summary",
    "survey",
    "ttr_distribution",
    "ttr_logger",
    "u_to_p",
    "usrp_link",
    "usrp_radio",
    "verdict_level",
    "worst_case",
    "worst_times",
]
