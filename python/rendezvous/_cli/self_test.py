# SPDX-License-Identifier: GPL-3.0-or-later
"""usrp --self-test."""

from __future__ import annotations

from typing import Any, Callable

from .._errors import setting_error
from .._radios.self_test import SelfTest, outline
from .._text.formats import describe_latency, figures, table
from .._usrp.virtual import is_virtual
from .output import Result
from .progress import supervise


def _levels(radio: dict[str, Any], name: str, unit: str, absent: str) -> str:
    values = [channel[name] for channel in radio["channels"]]
    known = [value for value in values if value is not None]
    if not known:
        return absent
    missing = len(values) - len(known)
    text = figures(known) if len(values) <= 4 else f"{min(known):g} to {max(known):g}"
    return f"{text} {unit}" + (f"; {absent} on {missing}" if missing else "")


def _rows(radio: dict[str, Any], result: dict[str, Any]) -> list[tuple[str, str]]:
    def given(name: str, show: Callable[[Any], str]) -> str:
        return "not checked" if radio[name] is None else show(radio[name])

    rows = [("Lock", f"{'locked' if radio['locked'] else 'NOT locked'}; {radio['clock_source']}")]
    if not radio["channels"]:
        return rows
    faults = ", ".join(f"{name} {count:,}" for name, count in radio["faults"].items())
    rows += [
        ("Stream", f"{radio['rate'] / 1e6:g} MS/s; master clock {radio['clock_rate'] / 1e6:g} MHz"),
        ("Delay", describe_latency(radio)),
        ("Peak", given("peak_dbfs", lambda peak: f"{peak:g} dBFS")),
        ("Noise", _levels(radio, "noise_dbfs", "dBFS", "not measured")),
        ("Leakage", _levels(radio, "leakage_dbfs", "dBFS", "not heard")),
    ]
    if result["hop"] != "baseband":
        rows.append(("Tunes", given("tunes_obeyed", lambda ok: "obeyed" if ok else "NOT obeyed")))
    if result["hop"] == "lo":
        rows.append(("Settling", given("settling_us", lambda time: f"{time} us for both LOs")))
    if result["link_tested"]:
        rows.append(("Peer's SNR", _levels(radio, "peer_snr_db", "dB", "not heard")))
    longer = radio["guard_samples"] > result["guard_samples"]
    guard = f" --guard-samples {radio['guard_samples']}" if longer else ""
    return rows + [
        ("Faults", f"{faults or 'none'} in {radio['seconds']:.1f} s"),
        (
            "Recommended",
            f"--rx-gain {radio['rx_gain']:g} --tx-gain {radio['tx_gain']:g} "
            f"--lead-slots {radio['lead_slots']}{guard}",
        ),
    ]


def run_self_test(make_test: Callable[[], SelfTest]) -> Result:
    try:
        test = make_test()
        supervise(test.run, test.stop, lambda: int(100 * test.share_done()), 100, test.is_over, "%")
    except (RuntimeError, OSError, setting_error) as error:
        if isinstance(error, setting_error) and error.setting != "args":
            raise
        # A report of a device's fault needs the versions most of all.
        return Result(outline([str(error)]), "", error=error)
    result = test.result()
    rows = []
    for number, radio in enumerate(result["radios"], 1):
        kind = "virtual " if is_virtual(radio["args"]) else ""
        rows += [(f"Radio {number}", kind + radio["motherboard"]), *_rows(radio, result), ("", "")]
    rows += [("Note", text) for text in result["notes"]]
    rows += [("Problem", text) for text in result["problems"]]
    passed = "passed" if result["link_tested"] else "passed, but the link was not tested"
    rows.append(("Self-test", passed if result["ok"] else "FAILED"))
    return Result(result, table(rows), failed=not result["ok"])
