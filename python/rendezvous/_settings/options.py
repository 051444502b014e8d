# SPDX-License-Identifier: GPL-3.0-or-later
"""Every setting of an experiment, as a flag and as a key of a scenario file."""

from __future__ import annotations

import difflib
from dataclasses import dataclass
from typing import Any, Callable, Iterable

from .. import _bindings as rv
from . import plugins, values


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

    @property
    def description(self) -> str:
        default = [self.default] if isinstance(self.default, float) else self.default
        if isinstance(default, list):
            default = ",".join(f"{x:g}" for x in default)
        return self.help + ("" if default is None else f" (default: {default})")


def _choice(name: str, names: str, text: str, default: str | None = None) -> Option:
    return Option(name, names, values.choice(*names.split("|")), text, default)


def _policy_name(text: str) -> str:
    try:
        return values.choice(*plugins.BLIND_POLICIES, *plugins.CATALOGUE, *plugins.loaded)(text)
    except ValueError as error:
        raise ValueError(f"{error}; --plugin FILE.py adds your own") from None


def _policy_options(prefix: str, whose: str, default: str | None) -> list[Option]:
    return [
        Option(prefix + "policy", "NAME", _policy_name,
               f"policy{whose}, if it differs" if prefix else
               "one of the policies listed below, or a plug-in's", default),
        Option(prefix + "parameters", "NAME=X,...", values.named_numbers,
               f"of the algorithm{whose}"),
        Option(prefix + "p", "P1,P2,...", values.numbers, f"hop probabilities{whose}"),
        Option(prefix + "sequence", "C1,C2,...", values.channel_list,
               f"own sequence{whose}: channels from 0, or idle"),
        Option(prefix + "sequence_file", "FILE", values.path, "the same, from a file"),
        Option(prefix + "available", "C1,C2,...", values.channel_list,
               f"the only channels{whose or ' of the first node'}"),
    ]


_NODE = rv.node_settings()
_EMULATOR = rv.emulator_settings()

GROUPS: dict[str, list[Option]] = {
    "channel model": [
        Option("channels", "N", values.whole(2, 4096),
               "number of channels (default: from a list, or 4)"),
        _choice("model", "fast|slow|markov",
                "how states change (default: slow, unless another setting says)"),
        Option("rho", "X[,X...]", values.numbers,
               "probability of the good state, for all channels or each", [0.8]),
        Option("state_probs", "A,B,C[;...]", values.rows,
               "probability of each state, for all channels or each"),
        Option("r", "R0,R1[,...]", values.numbers,
               "meeting probability in each state", [0.01, 1.0]),
        Option("r_trials", "N", values.whole(1),
               "tries behind each r, if measured; the verdict then allows for its error"),
        Option("rho_trials", "N[,N...]", values.numbers,
               "independent readings behind each channel's states, if surveyed; on the real band "
               "the verdict then allows for their error"),
        Option("omega", "X[,X...]", values.numbers,
               "Markov correlation between slots, for all channels or each"),
        Option("p11", "X[,X...]", values.numbers, "Markov chance of staying good"),
        Option("p00", "X[,X...]", values.numbers, "Markov chance of staying bad"),
        Option("transitions", "A,B;C,D[/...]", values.tables,
               "Markov transition matrix, for all channels or each"),
        Option("mixture", "W,RHO[;...]", values.rows,
               "exchangeable channels: weights, each with a rho or state probabilities"),
        Option("joint", "FILE", values.path,
               "CSV of joint states, each row ending in its probability"),
        Option("trace", "FILE", values.path,
               "CSV of states, slots by channels; replayed, or fitted with --model"),
        Option("busy", "0|1", values.whole(0, 1),
               "the value that means occupied in a trace or a joint table", 0),
        Option("peer_rho", "X[,X...]", values.numbers, "of the second node, if its states differ"),
        Option("peer_state_probs", "A,B,C[;...]", values.rows, "of the second node"),
        Option("peer_r", "R0,R1[,...]", values.numbers, "of the second node"),
        Option("peer_omega", "X[,X...]", values.numbers, "of the second node"),
        Option("correlation", "C", values.number,
               "between the two nodes' states, from 0 to 1 (default: 0 if the second node has a "
               "model of its own; otherwise they share their states)"),
    ],
    "search": [
        Option("epsilon", "E", values.number, "of the epsilon policy", 0.2),
        Option("step", "D", values.number,
               "of the improved policy (default: 0.001) and the grid (default: by its size)"),
        Option("deadline", "SLOTS", values.whole(1, 10**12),
               "optimal minimises the chance of not meeting within this, and not the mean"),
        Option("min_p", "X", values.between(0, 1), "optimal gives every channel at least this"),
    ],
    "policy": [
        *_policy_options("", "", "optimal"),
        *_policy_options("peer_", " of the second node", None),
        Option("set_sizes", "N[,N]", values.set_sizes,
               "draw each node's available channels for each trial, this many"),
        Option("overlap", "G", values.whole(1, 4096), "of which this many are common"),
        Option("shared_clock", "", values.switch,
               "both nodes begin each trial at slot 0 of their algorithms "
               "(default: only where the algorithm needs it)"),
        Option("false_alarm", "P", values.number,
               "chance that an algorithm senses a free channel as busy", 0.0,
               "sensing_false_alarm"),
        Option("missed_busy", "P", values.number,
               "chance that it senses a busy channel as free", 0.0, "sensing_miss"),
    ],
    "sweep": [_choice("level", "exact|simulate|loopback", "how to run each point", "exact")],
    "slots": [
        _choice("duplex", "half|full",
                "whether a node is deaf while it sends (default: half on a radio, "
                "otherwise full)"),
        Option("mini_slots", "K", values.whole(0),
               "parts of a slot, of which a node sends in one", _NODE.mini_slots),
        Option("guard_samples", "N", values.whole(0), "silence in each mini-slot",
               _NODE.guard_samples),
        Option("sample_rate", "HZ", values.number, "of one channel", _NODE.sample_rate),
    ],
    "measurement": [
        Option("trials", "N", values.whole(1), "trials to run; usrp runs 200 unless told", 2000),
        Option("precision", "X", values.between(1e-4, 10),
               "run the trials that make the 95% interval of r_factor this wide, such as 0.1"),
        Option("seed", "N", values.whole(0, 2**64 - 1), "fixes every random draw", 1),
        Option("max_slots", "N", values.whole(1),
               "censor a trial after this many slots (default: from the prediction)"),
        Option("log", "FILE", values.path,
               "where to write the trials (default: a new file named by the time)"),
    ],
    "timing": [
        Option("slot_offset", "FRACTION", values.number,
               "how much later the second node's slots start", _EMULATOR.slot_offset),
        Option("clock_ppm", "PPM", values.number, "clock error between the nodes",
               _EMULATOR.clock_ppm),
    ],
    "handshake": [
        Option("link", "", values.switch,
               "carry each trial through the handshake, and log the link time too"),
    ],
    "node": [
        Option("lead_slots", "N", values.whole(2, 1024),
               "slots that a node plans ahead (default: 50 ms on a radio, otherwise the fewest)"),
    ],
    "receiver": [
        _choice("receiver", "robust|plain",
                "plain is that of release 1.0, which tones, pulses and echoes defeat", "robust"),
    ],
    "device": [
        Option("impose", "yes|no", values.switch,
               "whether the model's states silence beacons, or only choose the policy and "
               "predict the real band (default: yes)"),
        Option("freq", "HZ[,HZ...]", values.numbers,
               "centre of the band, or of each channel; required", None, "frequencies"),
        Option("spacing", "HZ", values.number, "between channels (default: the sample rate)"),
        _choice("hop", "baseband|dsp|lo", "what changes the frequency", "baseband"),
        Option("decimation", "N", values.whole(0),
               "device rate over sample rate for baseband hops; 0 chooses", 0),
        Option("rx_gain", "DB", values.number, "(default: the middle of its range)"),
        Option("tx_gain", "DB", values.number, "(default: the middle of its range)"),
        Option("rx_antenna", "NAME", str, "(default: RX2)"),
        Option("tx_antenna", "NAME", str, "(default: TX/RX)"),
        Option("clock_source", "NAME", str, "internal, external or gpsdo"),
        Option("time_source", "NAME", str, "internal, external or gpsdo"),
        Option("network_id", "N", values.whole(0), "other networks are ignored", 0),
        Option("wait", "SECONDS", values.number, "to find the other node in",
               _NODE.wait_seconds, "wait_seconds"),
    ],
    "recording": [
        Option("iq_format", "cu8|ci8|ci16|cf32", values.iq_format,
               "of a raw recording (default: from its name)"),
        Option("iq_rate", "HZ", values.iq_rate,
               "its sample rate (default: from its header or name)"),
        Option("iq_freq", "HZ", values.between(0, 1e12),
               "its centre frequency (default: from its header or name)"),
    ],
    "radio": [
        _choice("emulate", "gate|physical",
                "whether a state passes beacons with probability r, or shapes the signal "
                "(default: gate, or physical with --states)"),
        Option("states", "snr=DB,...;...", values.physical_states,
               "each physical state: snr, fading (rayleigh, rician), k, "
               "interferer (tone, noise, bursts) or recording (a file, with offset, format and "
               "rate), inr, taps"),
        Option("snr", "DB", values.number, "per sample, while the beacon is on",
               _EMULATOR.snr_db, "snr_db"),
        Option("cfo", "HZ", values.number, "carrier offset between the nodes",
               _EMULATOR.cfo_hz, "cfo_hz"),
    ],
}

OPTIONS = {option.name: option for group in GROUPS.values() for option in group}

# Those that the second node has of its own, which on two hosts are the other host's to give.
PEER_POLICY = [option.name for option in GROUPS["policy"] if option.name.startswith("peer_")]

# Ways of saying the same thing. A flag replaces a scenario's choice among them.
ALTERNATIVES = [
    [{"policy"}, {"p"}, {"sequence"}, {"sequence_file"}],
    [{"peer_policy"}, {"peer_p"}, {"peer_sequence"}, {"peer_sequence_file"}],
    [{"trials"}, {"precision"}],
    [{"peer_rho"}, {"peer_state_probs"}],
    [{"rho", "omega"}, {"state_probs"}, {"p11", "p00"}, {"transitions"}, {"mixture"}, {"joint"},
     {"trace"}],
]
# Settings in a scenario that no longer apply when a flag changes the one that they qualify.
QUALIFIERS = {"omega": "model", "r_trials": "r", "states": "emulate"}
_FILES_OF_STATES = {"trace", "joint"}


def suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.5)
    return f"; did you mean {close[0]}?" if close else ""


class Settings:
    """Flags over a scenario over the defaults."""

    def __init__(self, flags: dict[str, Any], scenario: dict[str, Any]) -> None:
        scenario = dict(scenario)
        for name, qualified in QUALIFIERS.items():
            if qualified in flags and flags[qualified] not in ("markov", "physical"):
                scenario.pop(name, None)
        for ways in ALTERNATIVES:
            flagged = [way for way in ways if way & flags.keys()]
            for way in ways:
                for name in way if flagged and way not in flagged else ():
                    scenario.pop(name, None)
        if not _FILES_OF_STATES & {*scenario, *flags}:
            scenario.pop("busy", None)
        self._given = {**scenario, **flags}
        for ways in ALTERNATIVES:
            names = [min(way & self._given.keys()) for way in ways if way & self._given.keys()]
            if len(names) > 1:
                raise ValueError(f"{names[0]}: cannot go with {OPTIONS[names[1]].flag}")

    def given(self) -> dict[str, Any]:
        return dict(self._given)

    def replace(self, **changes: Any) -> Settings:
        return Settings(changes, self._given)

    def __getitem__(self, name: str) -> Any:
        return self._given.get(name, OPTIONS[name].default)

    def __contains__(self, name: str) -> bool:
        """Whether the user gave this setting."""
        return name in self._given
