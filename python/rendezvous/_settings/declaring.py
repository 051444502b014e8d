# SPDX-License-Identifier: GPL-3.0-or-later
"""How a setting is declared, and how a typed part of the settings holds it."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass
from typing import Any, Callable, ClassVar, Generic, Iterable, Mapping, TypeVar, overload

from .. import _bindings as rv
from . import values

T = TypeVar("T")


@dataclass
class Setting(Generic[T]):
    """A flag, a key of a scenario and a keyword. As an attribute of a part, it is its value."""

    metavar: str  # empty for a switch
    parse: Callable[[str], Any]
    help: str
    default: Any
    levels: str = ""  # the commands that honour it, if they are not those of its part
    ignored_by: str | None = (
        None  # likewise, the others to which it is nothing; the rest warn of it
    )
    field: str = ""  # the library's name for it, if it has one
    name: str = ""

    def __set_name__(self, _part: type, name: str) -> None:
        self.name = name

    def __get__(self, part: Part, _owner: type) -> T:
        value: T = copy.copy(part._given.get(part._prefix + self.name, self.default))
        return value

    def __set__(self, _part: Part, _value: T) -> None:
        raise AttributeError(f"{self.name} is frozen")

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def description(self) -> str:
        default = [self.default] if isinstance(self.default, float) else self.default
        if isinstance(default, list):
            default = ",".join(f"{x:g}" for x in default)
        is_said = default is None or "default:" in self.help or not self.metavar
        return self.help + ("" if is_said else f" (default: {default})")


@overload
def setting(
    metavar: str, parse: Callable[[str], T], text: str, /, **how: str
) -> Setting[T | None]: ...


@overload
def setting(
    metavar: str, parse: Callable[[str], T], text: str, default: T, /, **how: str
) -> Setting[T]: ...


def setting(
    metavar: str, parse: Callable[[str], Any], text: str, default: Any = None, /, **how: str
) -> Setting[Any]:
    return Setting(metavar, parse, text, default, **how)


def library(metavar: str, kind: type[T], member: str, text: str = "", **how: str) -> Setting[T]:
    """A member of the library's settings, which declares its range, its default and its help."""
    struct, field = member.split(".")
    default, own_text, low, high, choices = rv._declared[f"{struct}_settings"][field]
    parse: Callable[[str], Any] = values.between(low, high)
    if choices:
        metavar, parse = "|".join(choices), values.choice(*choices)
    elif kind is int:
        parse = values.whole(*((0, 2**64 - 1) if math.isinf(low) else (int(low), int(high))))
    text = text or own_text[0].lower() + own_text[1:-1]
    return Setting(metavar, parse, text, default, field=field, **how)


class Part:
    """Some settings that go together. They are parsed already, and cannot be changed."""

    title: ClassVar[str]  # in the help
    levels: ClassVar[str]  # the commands that honour them
    ignored_by: ClassVar[str] = (
        ""  # those that leave them out with no warning, as they change nothing
    )

    def __init__(self, given: Mapping[str, Any], prefix: str = "") -> None:
        self._given, self._prefix = given, prefix

    @classmethod
    def declared(cls) -> dict[str, Setting[Any]]:
        return {name: item for name, item in vars(cls).items() if isinstance(item, Setting)}

    def __contains__(self, name: str) -> bool:
        """Whether the user gave this setting."""
        return self._prefix + self.declared()[name].name in self._given

    def given(self, names: Iterable[str] | None = None) -> dict[str, Any]:
        """Those of these settings, or of all the part's, that the user gave."""
        return {name: getattr(self, name) for name in names or self.declared() if name in self}


def library_keywords(struct: str, *parts: Part) -> dict[str, Any]:
    """What these parts say of node_settings, emulator_settings or radio_settings."""
    return {
        item.field: getattr(part, name)
        for part in parts
        for name, item in part.declared().items()
        if item.field in rv._declared[struct] and getattr(part, name) is not None
    }
