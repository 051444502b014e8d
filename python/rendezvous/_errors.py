# SPDX-License-Identifier: GPL-3.0-or-later
"""The error that names a setting. The library's C++ class of the same name is raised as this."""

from __future__ import annotations

from typing import Any


class setting_error(ValueError):
    """A setting or an argument that is refused. `setting` is its name, and `problem` says why."""

    def __init__(self, setting: str, problem: str) -> None:
        super().__init__(f"{setting}: {problem}")
        self.setting, self.problem = setting, problem

    def __reduce__(self) -> tuple[Any, ...]:
        return setting_error, (self.setting, self.problem), {"args": self.args}
