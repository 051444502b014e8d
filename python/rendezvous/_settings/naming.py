# SPDX-License-Identifier: GPL-3.0-or-later
"""Messages that name a setting as the user did."""

from __future__ import annotations

import contextlib
import re
from typing import Callable, Iterator, Mapping

from .._errors import message_of, setting_error
from .settings import DECLARED, Entry

_NUMBER = r"-?\d[\d.]*(?:e[-+]?\d+)?"
_BY_ANY_NAME = {item.field: name for name, item in DECLARED.items()} | {n: n for n in DECLARED}
# Python's names for the flags that are not settings.
_OTHER_FLAGS = ("segment", "panel", "x", "x_scale", "with_peer")


def setting_of(word: str) -> str | None:
    """The setting with this name, flag, or name in the library."""
    return _BY_ANY_NAME.get(word.removeprefix("--").replace("-", "_")) if word else None


def in_words(names: list[str]) -> str:
    return " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names)


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'s' if count != 1 else ''}"


def _as_typed(problem: str, text: str) -> str:
    """The library quotes a number in its own way, and may have worked it out from another."""
    quoted = re.search(rf"(?<=not ){_NUMBER}(?![\w.])", problem)
    if not quoted or not text:
        is_bare = text and re.fullmatch(r"must be ((?!, not |;).)*", problem)
        return f"{problem}, not {text[:40]}" if is_bare else problem
    with contextlib.suppress(ValueError):
        for typed in re.findall(_NUMBER, text):
            if f"{float(typed):.6g}" == f"{float(quoted[0]):.6g}":
                return problem[: quoted.start()] + typed + problem[quoted.end() :]
    return f"{problem} (from {text[:40]})"


def _mentions(text: str, name_of: Callable[[str], str]) -> str:
    """The package mentions a setting by its flag, and the library by its name in backquotes."""

    def mention(found: re.Match[str]) -> str:
        name = found[1].replace("-", "_") if found[1] else setting_of(found[2])
        return name_of(name) if name and name in DECLARED else found[0]

    return re.sub(r"(?<![\w-])--([a-z][a-z0-9-]*)|(?<=[(\s])`([a-z_]+)`", mention, text)


def with_flags(text: str) -> str:
    return _mentions(text, lambda name: DECLARED[name].flag)


def explained(error: Exception, entries: Mapping[str, Entry], as_flags: bool) -> str:
    """`as_flags` says how to name a setting that the user has not given."""

    def label(name: str) -> str:
        own = entries[name].label if name in entries else ""
        return own or (DECLARED[name].flag if as_flags else name)

    text = message_of(error)
    first, colon, problem = text.partition(": ")
    # What fails while running reaches us from a block's thread, as text alone.
    is_named = isinstance(error, setting_error) or not isinstance(error, ValueError)
    if is_named and colon and (name := setting_of(first)):
        typed = entries[name].text if name in entries else ""
        first, problem = label(name), _as_typed(problem, typed)
    elif as_flags and first in _OTHER_FLAGS:
        first = "--" + first.replace("_", "-")
    return first + colon + _mentions(problem, lambda name: label(name).rpartition(": ")[2])


@contextlib.contextmanager
def as_keywords(entries: Mapping[str, Entry]) -> Iterator[None]:
    """For the calls of a Python program, which has no flags."""
    try:
        yield
    except ValueError as error:
        if type(error) in (ValueError, setting_error) and len(error.args) == 1:
            error.args = (explained(error, entries, as_flags=False),)
        raise
