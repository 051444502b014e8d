# SPDX-License-Identifier: GPL-3.0-or-later
"""usrp --dry-run."""

from __future__ import annotations

from .. import _bindings as rv
from .._radios.plan import RadioPlan
from .._text.formats import describe_policy, figure, network_rows, table
from .output import Result


def describe_plan(plan: RadioPlan) -> Result:
    radio, node = plan.radio, plan.node
    slot = node.slot_samples / node.sample_rate
    between, trial = plan.slots_between_trials, plan.slots_per_trial() * slot
    ettr, width = plan.ettr, plan.checked.r_factor_width()
    data = {
        "trials": node.trials,
        "r_factor_width": width,
        "p": plan.policies[0].p,
        "ettr": ettr,
        "slot_efficiency": node.slot_efficiency,
        "hop": radio.hop,
        "frequencies": radio.frequencies,
        "device_frequency": radio.device_frequency,
        "device_rate": radio.device_rate,
        "slot_seconds": slot,
        "lead_seconds": node.lead_slots * slot,
        "max_slots": node.max_slots,
        "run_seconds": node.trials * trial,
    }
    lo = "retuned for each hop" if radio.hop == "lo" else f"{radio.device_frequency / 1e6:.6f} MHz"
    rows = [(f"Channel {k}", f"{hz / 1e6:.6f} MHz") for k, hz in enumerate(radio.frequencies)] + [
        ("Each occupies", f"{rv._beacon_bandwidth * radio.sample_rate / 1e6:g} MHz"),
        ("Hopping", f"{radio.hop}; about {radio.device_rate / 1e6:g} MS/s; LO {lo}"),
        *network_rows(plan.checked.emulator),
        ("Policy", describe_policy(plan.policies[0])),
        (
            "Slot",
            f"{1e3 * slot:g} ms; {node.mini_slots} mini-slots; guard {node.guard_samples}",
        ),
        ("Lead", f"{node.lead_slots} slots; {1e3 * node.lead_slots * slot:g} ms"),
        (
            "Trial",
            f"about {figure(trial, 2)} s, including {between} slots between trials; "
            f"cut off at {node.max_slots:,} slots",
        ),
        ("Run", f"{node.trials:,} trials; about {figure(node.trials * trial, 3)} s"),
        (
            "ETTR",
            "no formula; it is estimated during the run" if ettr is None else figure(ettr),
        ),
    ]
    if width is not None:
        rows.append(
            (
                "Precision",
                f"the 95% interval of the factor on r will be about {figure(width, 2)} wide",
            )
        )
    return Result(data, table(rows))
