# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings given as Python values, which go through the parsers of the flags."""

from __future__ import annotations

import inspect
import os
from typing import Any, Mapping

import numpy as np

from .._errors import setting_error
from . import plugins
from .algorithms import algorithm
from .settings import DECLARED, Entry
from .values import join_nested, path, suggestion


def as_flag_text(value: Any) -> str:
    """A value as it would be typed after its flag."""

    def render(part: Any) -> tuple[str, int]:
        if isinstance(part, Mapping):
            return ",".join(f"{key}={render(item)[0]}" for key, item in part.items()), 1
        if isinstance(part, np.ndarray) or hasattr(part, "to_list"):  # or a pandas Series
            return render(part.tolist())
        if isinstance(part, (set, frozenset)):
            return render(sorted(part))
        if not isinstance(part, (list, tuple, range)):
            return os.fsdecode(part) if isinstance(part, os.PathLike) else str(part), 0
        return join_nested([render(item) for item in part])

    return render(value)[0]


def parse_entry(name: str, text: str, label: str) -> Entry:
    try:
        return Entry(DECLARED[name].parse(text), label, text)
    except ValueError as error:
        refusal = setting_error(name, str(error)) if label == name else None
        raise refusal or ValueError(f"{label}: {error}") from None


def parse_keyword(name: str, value: Any) -> Entry:
    if name not in DECLARED:
        raise TypeError(f"{name}: there is no such setting{suggestion(name, DECLARED)}")
    if isinstance(value, bool) and DECLARED[name].parse is path:
        raise setting_error(name, "needs a file name" + ("; see no_log" if name == "log" else ""))
    try:
        is_class = inspect.isclass(value) and issubclass(value, algorithm)
        text = plugins.register(value) if is_class else as_flag_text(value)
    except ValueError as error:
        raise setting_error(name, str(error)) from None
    return parse_entry(name, text, name)


def parse_keywords(keywords: Mapping[str, Any]) -> dict[str, Entry]:
    """None stands for a setting that is not given."""
    given = {name: value for name, value in keywords.items() if value is not None}
    return {name: parse_keyword(name, value) for name, value in given.items()}
