# SPDX-License-Identifier: GPL-3.0-or-later
"""Parsers from the text of a flag or a scenario value. Each raises ValueError."""

from __future__ import annotations

import difflib
import math
import re
from typing import Any, Callable, Iterable

# The keys of a physical state, and the library's names for them.
STATE_FIELDS = {
    "snr": "snr_db",
    "fading": "fading",
    "k": "rician_k_db",
    "interferer": "interferer",
    "inr": "inr_db",
    "taps": "taps",
}
# Those that say where an interferer's samples come from.
RECORDING_KEYS = ("recording", "offset", "format", "rate")
SECONDS = {"ns": 1e-9, "us": 1e-6, "\N{MICRO SIGN}s": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0}


def _shown(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def suggestion(word: str, known: Iterable[str]) -> str:
    """Only for a slip of the fingers, or a name that is cut short."""
    bare = {name.lstrip("-").replace("_", "-"): name for name in known}
    typed = word.lower().lstrip("-").replace("_", "-")
    close = difflib.get_close_matches(typed, bare, n=1, cutoff=0.8)
    longer = [name for name in bare if len(typed) > 2 and name.startswith(typed)]
    found = close or longer * (len(longer) == 1)
    return f"; did you mean {bare[found[0]]}?" if found else ""


def number(text: str) -> float:
    try:
        value = float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise ValueError(f"{_shown(text)} is not a number") from None
    if not math.isfinite(value):
        raise ValueError(f"{_shown(text)} is not a finite number")
    return value


def between(least: float, most: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        if not least <= number(text) <= most:
            raise ValueError(f"must be from {least:g} to {most:g}, not {_shown(text)}")
        return number(text)

    return parse


def seconds(text: str) -> float:
    """A time such as 625us or 0.5 s. A bare number is in seconds."""
    unit = next((unit for unit in SECONDS if text.strip().endswith(unit)), "")
    try:
        value = float(f"{number(text.strip().removesuffix(unit)) * SECONDS[unit or 's']:.12g}")
    except ValueError:
        raise ValueError(f"{_shown(text)} is not a time, such as 10ms or 2.5s") from None
    if not 1e-9 <= value <= 1e6:
        raise ValueError(f"must be from 1e-09 to 1e+06 seconds, not {_shown(text)}")
    return value


def slots_or_time(text: str) -> Any:
    """A whole number of slots, or a time with its unit, which stays text."""
    if text.strip().endswith(tuple(SECONDS)):
        return f"{seconds(text):.12g}s"
    try:
        return whole(1, 10**12)(text)
    except ValueError as error:
        raise ValueError(f"{error}; give slots, or a time with its unit, as in 2.5s") from None


def duty_cycles(text: str) -> list[float]:
    """For all nodes, or for the first and the others."""
    parts = [part.strip() for part in text.split(",")]
    shares = [number(p[:-1]) / 100 if p.endswith("%") else number(p) for p in parts]
    if len(shares) > 2 or not all(0 < share <= 1 for share in shares):
        raise ValueError(
            "needs one share or two, each above 0 and at most 1, such as 0.05 or 5%, not "
            f"{_shown(text)}"
        )
    return shares


def numbers(text: str) -> list[float]:
    """Numbers separated by commas or spaces."""
    return [number(part) for part in re.split(r"\s*,\s*|\s+", text.strip())]


def channel_list(text: str) -> list[int]:
    """Channel numbers, with -1 for the word idle."""
    parts = re.split(r"\s*,\s*|\s+", text.strip())
    return [-1 if part.lower() == "idle" else whole(-1, 4095)(part) for part in parts]


def named_numbers(text: str) -> dict[str, float]:
    pairs = [item.partition("=") for item in text.split(",")]
    if not all(name.strip() and equals for name, equals, _ in pairs):
        raise ValueError(f"must be of the form gamma=0.02,other=3, not {_shown(text)}")
    return {name.strip().replace("-", "_"): number(value) for name, _, value in pairs}


def count_per_node(text: str) -> list[int]:
    counts = [whole(1, 4096)(part) for part in text.split(",")]
    if len(counts) > 2:
        raise ValueError("needs one number for both nodes, or one for each")
    return counts


def rows(text: str) -> list[list[float]]:
    """Lists of numbers, separated by semicolons."""
    return [numbers(row) for row in text.split(";")]


def tables(text: str) -> list[list[list[float]]]:
    """Groups of rows, separated by slashes."""
    return [rows(table) for table in text.split("/")]


def join_nested(items: list[tuple[str, int]]) -> tuple[str, int]:
    """A list as text, and its depth, from those of its items.

    Lists nest as numbers within rows (;) within tables (/).
    """
    depth = max((depth for _, depth in items), default=0)
    if depth > 2:
        raise ValueError("is nested too deeply")
    return ",;/"[depth].join(text for text, _ in items), depth + 1


def gain(text: str) -> complex:
    try:
        return complex(text.replace(" ", ""))
    except ValueError:
        raise ValueError(f"{_shown(text)} is not a tap, such as 0.5 or 0.3-0.4j") from None


def physical_states(text: str) -> list[dict[str, Any]]:
    """From the likes of snr=-3,fading=rayleigh;snr=10,taps=1,0,0.5j."""
    states = []
    for row in text.split(";"):
        state: dict[str, Any] = {}
        name = ""
        for item in row.split(","):
            if name == "taps" and "=" not in item:
                item = f"taps={item}"
            name, _, value = (part.strip() for part in item.partition("="))
            if name not in (*STATE_FIELDS, *RECORDING_KEYS):
                keys = ", ".join((*STATE_FIELDS, *RECORDING_KEYS))
                raise ValueError(f"a state has the keys {keys}, not {_shown(name)}")
            if name == "taps":
                gain(value)  # kept as text, as YAML has no complex numbers
                state.setdefault(name, []).append(value)
            elif name in ("snr", "k", "inr", "offset"):
                state[name] = number(value)
            elif name in ("format", "rate"):
                state[name] = iq_format(value) if name == "format" else iq_rate(value)
            else:
                state[name] = path(value) if name == "recording" else value
        states.append(state)
    return states


def whole(least: int, most: int = 2**62) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            value = int(text)
        except ValueError:
            real = number(text)
            if not real.is_integer():
                raise ValueError(f"{_shown(text)} is not a whole number") from None
            value = int(real)
        if value < least:
            raise ValueError(f"must be at least {least}, not {_shown(text)}")
        if value > most:
            raise ValueError(f"must be at most {most}, not {_shown(text)}")
        return value

    return parse


def choice(*names: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        name = text.strip().lower().replace("_", "-")
        if name not in names:
            hint = suggestion(name, names) * (len(names) > 8)
            raise ValueError(f"must be one of {', '.join(names)}, not {_shown(text)}{hint}")
        return name

    return parse


def trial_end(text: str) -> str:
    name, colon, share = text.partition(":")
    if name.strip().lower() != "links":
        return choice("pair", "any", "heard", "connected", "all", "mutual", "links:x")(text)
    if not colon or not 0 < number(share) <= 1:
        raise ValueError("links:X needs a share X above 0 and at most 1, as in links:0.9")
    return f"links:{number(share)!r}"


def slot_offset(text: str) -> float | str:
    """A share of a slot, or the word random."""
    if text.strip().lower() == "random":
        return "random"
    try:
        share = number(text)
    except ValueError:
        raise ValueError(f"must be a share of a slot or random, not {_shown(text)}") from None
    if share < 0:
        raise ValueError(f"must be at least 0, not {_shown(text)}")
    return share


def is_named_topology(text: str) -> bool:
    return text in ("clique", "line", "ring", "grid") or text.startswith("disk:")


def topology(text: str) -> str:
    """A name, or else a file."""
    name = text.strip().lower()
    return name if is_named_topology(name) else path(text)


def channel_sets(text: str) -> list[list[int]] | str:
    """Lists of channels, separated by semicolons, or else a file."""
    if not re.fullmatch(r"(?:[-\d., ]|True|False)+(;(?:[-\d., ]|True|False)*)+", text):
        return path(text)
    return [[*map(whole(0, 4095), re.findall(r"[^\s,]+", own))] for own in text.split(";")]


def titles(text: str) -> list[str]:
    return [title.strip() for title in text.split(",")]


def edge_columns(text: str) -> list[str]:
    names = [*map(choice("from", "to", "weight", "skip"), titles(text))]
    if (names.count("from"), names.count("to")) != (1, 1) or names.count("weight") > 1:
        raise ValueError("needs from and to once each, and weight at most once")
    return names


def iq_format(text: str) -> str:
    name = text.strip().lower().removesuffix("_le")
    aliases = {"cs8": "ci8", "sc8": "ci8", "cs16": "ci16", "sc16": "ci16", "fc32": "cf32"}
    return choice("cu8", "ci8", "ci16", "cf32")(aliases.get(name, name))


def iq_rate(text: str) -> float:
    return between(1e3, 1e10)(text)


def switch(text: str) -> bool:
    return choice("true", "false", "yes", "no", "on", "off")(text) in ("true", "yes", "on")


def path(text: str) -> str:
    if not text:
        raise ValueError("needs a file name")
    return text
