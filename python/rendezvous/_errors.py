# SPDX-License-Identifier: GPL-3.0-or-later
"""The error that names a setting, as which the library's is raised too; and any error's text."""

from __future__ import annotations

from typing import Any


class setting_error(ValueError):
    """A setting or an argument that is refused. `setting` is its name, and `problem` says why."""

    def __init__(self, setting: str, problem: str) -> None:
        super().__init__(f"{setting}: {problem}")
        self.setting, self.problem = setting, problem

    def __reduce__(self) -> tuple[Any, ...]:
        return setting_error, (self.setting, self.problem), {"args": self.args}


def message_of(error: BaseException) -> str:
    """Without the number that an OSError begins with."""
    return error.strerror if isinstance(error, OSError) and error.strerror else str(error)
