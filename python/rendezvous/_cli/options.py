# SPDX-License-Identifier: GPL-3.0-or-later
"""Every setting of an experiment, as a flag and as a key of a scenario file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

from .. import _bindings as rv
from . import values


@dataclass(frozen=True)
class Option:
    name: str
    metavar: str  # empty for a switch
    parse: Callable[[str], Any]
    help: str
    default: Any = None
    field: str = ""  # the library's name for it, where that differs

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


def _choice(name: str, names: str, text: str, default: str | None = None) -> Option:
    return Option(name, names, values.choice(*names.split("|")), text, default)


_NODE = rv.node_settings()
_EMULATOR = rv.emulator_settings()

GROUPS: dict[str, list[Option]] = {
    "channel model": [
        Option("channels", "N", values.whole(2, 4096),
               "number of channels (default: from a list, or 4)"),
        _choice("model", "fast|slow|markov",
                "how states change (default: slow, or markov with --omega)"),
        Option("rho", "X[,X...]", values.numbers,
               "probability of the good state, for all channels or each", [0.8]),
        Option("r", "R0,R1[,...]", values.numbers,
               "meeting probability in each state", [0.01, 1.0]),
        Option("omega", "X[,X...]", values.numbers,
               "Markov correlation between slots, for all channels or each"),
    ],
    "policy": [
        _choice("policy", "single|uniform", "how to hop", "uniform"),
        Option("p", "P1,P2,...", values.numbers, "hop with these probabilities"),
        Option("peer_p", "P1,P2,...", values.numbers,
               "the second node's probabilities, if they differ"),
    ],
    "slots": [
        _choice("duplex", "half|full",
                "whether a node is deaf while it sends (default: half on a radio, "
                "otherwise full)"),
        Option("mini_slots", "K", values.whole(0),
               "parts of a slot, of which a node sends in one", _NODE.mini_slots),
    ],
    "measurement": [
        Option("trials", "N", values.whole(1), "trials to run", 2000),
        Option("seed", "N", values.whole(0, 2**64 - 1), "fixes every random draw", 1),
        Option("max_slots", "N", values.whole(1),
               "censor a trial after this many slots (default: from the prediction)"),
        Option("log", "FILE", values.path,
               "where to write the trials (default: a new file named by the time)"),
    ],
    "radio": [
        Option("sample_rate", "HZ", values.number, "per channel", _NODE.sample_rate),
        Option("snr", "DB", values.number, "per sample, while the beacon is on",
               _EMULATOR.snr_db, "snr_db"),
        Option("cfo", "HZ", values.number, "carrier offset between the nodes",
               _EMULATOR.cfo_hz, "cfo_hz"),
    ],
}

OPTIONS = {option.name: option for group in GROUPS.values() for option in group}

# Ways of saying the same thing. A flag replaces a scenario's choice among them.
ALTERNATIVES = [("policy", "p")]


class Settings:
    """Flags over a scenario over the defaults."""

    def __init__(self, flags: dict[str, Any], scenario: dict[str, Any]) -> None:
        self._given = {**scenario, **flags}
        if flags.get("model", "markov") != "markov" and "omega" not in flags:
            self._given.pop("omega", None)
        for names in ALTERNATIVES:
            chosen = [name for name in names if name in flags]
            chosen = chosen or [name for name in names if name in scenario]
            if len(chosen) > 1:
                raise ValueError(f"{chosen[0]}: cannot go with {OPTIONS[chosen[1]].flag}")
            for name in set(names) - set(chosen):
                self._given.pop(name, None)

    def __getitem__(self, name: str) -> Any:
        return self._given.get(name, OPTIONS[name].default)

    def __contains__(self, name: str) -> bool:
        """Whether the user gave this setting."""
        return name in self._given
