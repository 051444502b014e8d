# SPDX-License-Identifier: GPL-3.0-or-later
"""CSV files of channel states: traces and joint distributions."""

from __future__ import annotations

import re
from typing import Iterator

from .._errors import setting_error
from .._settings import values
from .cells import BOOLEANS, Cells, is_number
from .power_sweep import first_sweep_line
from .rssi_titles import are_steps, say_nothing
from .table import Table

_MAX_MIB = 64
_MAX_ENTRIES = 16_000_000
_USUAL_CHANNELS = 16
_USE_SURVEY = "gr_rendezvous survey --from FILE turns powers into a model"


class StateTable:
    """With `busy` 1, a 1 in the file is state 0 and a 0 is state 1."""

    def __init__(self, path: str, states: int, busy: int = 0) -> None:
        if busy not in (0, 1):
            raise setting_error("busy", "must be 0 or 1")
        self._states, self._busy = (2 if busy else states), busy
        self._known: dict[str, int] = {}
        self._cells = Cells(path, _MAX_MIB)
        if first_sweep_line(self._cells):
            raise ValueError(f"{path}: is a sweep of powers in dB, not of states; {_USE_SURVEY}")
        self._table = table = Table(self._cells, self._learn)
        self.warnings = [f"{path}: {table.name(k)} holds text, and is left out" for k in table.text]

    @property
    def says_busy(self) -> bool:
        """Whether the header suggests that 1 means occupied."""
        return bool(re.search(r"busy|(?<!un)occupied", " ".join(self._table.titles), re.I))

    def _learn(self, cell: str) -> bool:
        try:
            state = BOOLEANS.get(cell.lower())
            state = values.whole(0, self._states - 1)(cell) if state is None else state
        except ValueError:
            return False
        self._known[cell] = state ^ self._busy
        return True

    def _states_in(self, number: int, cells: list[str], columns: list[int]) -> list[int]:
        try:
            return [self._known[cells[k]] for k in columns]
        except KeyError:
            bad = next((k for k in columns if not self._learn(cells[k])), None)
        if bad is None:
            return self._states_in(number, cells, columns)
        hint = f"the states are 0 to {self._states - 1}"
        if is_number(cells[bad]) and cells[bad].startswith(("-", "\N{MINUS SIGN}")):
            hint = f"if it is in dB, {_USE_SURVEY}"
        elif cells[bad].isdigit() and int(cells[bad][:3]) < 16 and not self._busy:
            hint += ", one for each value of r"
        raise ValueError(
            f"{self._cells.place(number, bad)}: {cells[bad][:20]!r} is not a state; {hint}"
        )

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        for count, row in enumerate(self._table.rows(), 1):
            if count * len(self._table.columns) > _MAX_ENTRIES:
                raise ValueError(
                    f"{self._cells.path}: has more than the limit of {_MAX_ENTRIES:,} entries"
                )
            yield row

    def trace(self) -> list[list[int]]:
        return [self._states_in(*row, self._table.columns) for row in self._rows()]

    def other_layout(self, states: list[list[int]]) -> str:
        """Words for both readings, if the trace may as well have a row for each channel."""
        rows, width = len(states), len(states[0])
        titles = [self._table.titles[k] for k in self._table.columns]
        if width <= max(rows, _USUAL_CHANNELS) or not (say_nothing(titles) or are_steps(titles)):
            return ""
        return (
            f"{self._cells.path} may hold {width:,} channels in {rows:,} slots, or {rows:,} "
            f"channels in {width:,} slots with a row for each channel"
        )

    def joint(self) -> tuple[list[list[int]], list[float]]:
        """The joint states, and their probabilities from the last column."""
        *columns, last = self._table.columns
        rows, probs = [], []
        for number, cells in self._rows():
            rows.append(self._states_in(number, cells, columns))
            place, text = self._cells.place(number, last), cells[last]
            try:
                probs.append(values.number(text.rstrip("%")) / (100 if text.endswith("%") else 1))
            except ValueError as error:
                raise ValueError(f"{place}: the probability {error}") from None
            if not 0 <= probs[-1] <= 1:
                raise ValueError(f"{place}: the probability must be between 0 and 1, not {text}")
        return rows, probs
