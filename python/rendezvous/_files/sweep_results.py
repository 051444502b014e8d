# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's results, read back from its table, its CSV file or a DataFrame."""

from __future__ import annotations

import contextlib
import csv
import io
import math
import os
import re
from typing import Any, Iterable, Mapping, NamedTuple, Sequence

from .._settings import values
from .._settings.elements import parser_of, split_element
from .._settings.keywords import as_flag_text
from .._settings.settings import DECLARED
from .sweep_table import COLUMNS, DUTY_CYCLES, IN_MS, QUANTILES, SweepTable, plain
from .text_file import read_text

_MAX_MIB = 256
_FIGURES = ("ettr", "mean_ttr", "max_ttr", *QUANTILES, "mttr", "mcttr")
_NUMBERS: tuple[str, ...] = (*_FIGURES, "ci95_low", "ci95_high", "censored", "max_slots")
_NUMBERS += ("mean_snr_db", *DUTY_CYCLES, *IN_MS)
_EMPTY = ("", "nan", "na", "<na>", "n/a", "#n/a", "none", "null")
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+(e[-+]?\d+)?", re.IGNORECASE)

Record = tuple[str, Sequence[str]]  # the place to name in an error, and the cells


class Results(NamedTuple):
    axes: list[tuple[str, ...]]  # the settings on each
    labels: list[dict[str, str]]  # each point's settings
    rows: list[dict[str, Any]]  # each point's figures


def _title(cell: str) -> str:
    return re.sub(r"[- ]", "_", cell.strip().lower())


def _label(name: str, cell: str, decimal_commas: bool) -> str:
    """Equal numbers get one label, however a program wrote them."""
    text = re.sub(r"^'(?=\s*[-=+@])", "", cell).replace("\N{MINUS SIGN}", "-")
    is_list = name.removeprefix("peer_") in ("r", "p")
    if decimal_commas and _DECIMAL_COMMA.fullmatch(text) and not is_list:
        with contextlib.suppress(ValueError):
            parser_of(name)(text.replace(",", "."))
            text = text.replace(",", ".")
    # A plug-in need not be loaded for its results to be drawn.
    if text and not name.endswith("policy"):
        parser_of(name)(text)
    number = plain(text)
    return f"{number:.12g}" if isinstance(number, float) else text


def _figure(name: str, cell: str, decimal_commas: bool) -> Any:
    if cell.lower() in _EMPTY:
        return None
    if name.endswith("_is_exact") or name in ("complete", "virtual"):
        return bool(plain(cell)) if plain(cell) in (0, 1) else values.switch(cell)
    if name == "prediction":
        return values.choice("formula", "simulation")(cell)
    if name == "until":
        return values.trial_end(cell)
    if name not in _NUMBERS:
        return cell
    if cell.lower() in ("inf", "infinity", "\N{INFINITY}"):
        return math.inf
    if decimal_commas and "." in cell:
        raise ValueError(f"{cell[:40]!r} has a point, and other numbers have decimal commas")
    parse = values.between(-math.inf if name == "mean_snr_db" else 0, math.inf)
    cell = cell.replace("\N{MINUS SIGN}", "-")
    return parse(cell.replace(",", ".") if decimal_commas else cell)


def _grouped(names: list[str], labels: list[dict[str, str]]) -> list[tuple[str, ...]]:
    """A table does not say which settings shared an axis. Neighbours did if one's value decides
    the other's, or if one is left out at some of the other's values. So did the policy and a
    short axis after it, such as of radios, if some of their combinations are absent."""

    def count(group: Sequence[str]) -> int:
        return len({tuple(point[name] for name in group) for point in labels})

    axes: list[tuple[str, ...]] = []
    for name in names:
        last = axes[-1] if axes else ()
        own, other, both = count([name]), count(last), count([*last, name])
        has_gaps = not all(point[key] for point in labels for key in (*last, name))
        longest = max([0] + [count([key]) for key in names if key not in (*last, name)])
        is_variant = "policy" in last and own <= longest
        is_tied = both == max(own, other) or ((has_gaps or is_variant) and both < own * other)
        if min(own, other) > 1 and is_tied:
            axes[-1] = (*last, name)
        else:
            axes.append((name,))
    return axes


def _results(
    source: str, header: Sequence[str], records: Iterable[Record], decimal_commas: bool = False
) -> Results:
    titles = [_title(cell) for cell in header]
    first = next((k for k, title in enumerate(titles) if title in _FIGURES), None)
    if first is None:
        raise ValueError(f"{source}: is not a sweep's table; it has no column such as ettr")
    # Some results have the names of settings. Those that were swept come first.
    swept = [
        title
        for k, title in enumerate(titles)
        if split_element(title)[0] in DECLARED and (k < first or title not in COLUMNS)
    ]
    if twice := [t for t in titles if titles.count(t) > 1 and t in (*swept, *COLUMNS)]:
        raise ValueError(f"{source}: has two columns named {twice[0]}")
    points: dict[tuple[str, ...], dict[str, Any]] = {}
    for place, cells in records:
        labels, row = {}, {}
        for name, cell in zip(titles, cells):
            try:
                if name in swept:
                    labels[name] = _label(name, cell, decimal_commas)
                if name in COLUMNS:
                    row[name] = _figure(name, cell, decimal_commas)
            except ValueError as error:
                raise ValueError(f"{place}: {name}: {error}") from None
        if points.setdefault(tuple(labels.values()), row) != row:
            raise ValueError(
                f"{place}: has the settings of an earlier row, but different results; each setting "
                "that differs needs a column, with the setting's name as its title"
            )
    if not swept or not points:
        raise ValueError(f"{source}: has no {'rows' if swept else 'column of a swept setting'}")
    settings = [dict(zip(swept, key)) for key in points]
    return Results(_grouped(swept, settings), settings, list(points.values()))


def _read_csv(path: str) -> Results:
    text = read_text(path, _MAX_MIB)
    titled = re.search(rf"([,;\t|]) *\"?({'|'.join(_FIGURES)})\"? *(\1|$)", text, re.I | re.M)
    if not titled:
        raise ValueError(f"{path}: is not a sweep's table; it has no column such as ettr")
    start = text.rfind("\n", 0, titled.start()) + 1
    skipped = text.count("\n", 0, start)
    reader = csv.reader(io.StringIO(text[start:]), delimiter=titled[1], skipinitialspace=True)
    try:
        header = next(reader)
        records = [
            (f"{path}, line {skipped + reader.line_num}", [cell.strip() for cell in cells])
            for cells in reader
            if any(map(str.strip, cells)) and cells != header
        ]
    except csv.Error as error:
        raise ValueError(f"{path}, line {skipped + reader.line_num}: {error}") from None
    records = [(p, cells) for p, cells in records if len(cells) > 1 or cells[0][0] != "#"]
    # Some programs leave out the empty cells that end a row; the figures come before those.
    least = 1 + next(k for k, title in enumerate(header) if _title(title) in _FIGURES)
    for number, (place, cells) in enumerate(records, 1):
        is_cut = number == len(records) and not text.endswith("\n") and len(cells) < len(header)
        if len(cells) < least or any(cells[len(header) :]) or is_cut:
            raise ValueError(f"{place}: has {len(cells)} cells, and the header {len(header)}")
        cells += [""] * (len(header) - len(cells))
    decimal_commas = titled[1] != "," and any(
        _DECIMAL_COMMA.fullmatch(cell)
        for _, cells in records
        for title, cell in zip(header, cells)
        if _title(title) in _NUMBERS
    )
    return _results(path, header, records, decimal_commas)


def _frame_cell(value: Any) -> str:
    return "" if str(value) in ("None", "nan", "<NA>") else as_flag_text(value).strip()


def read_results(table: Any) -> Results:
    if isinstance(table, SweepTable):
        rows = [{name: table[name][k] for name in table} for k in range(len(table.rows))]
        return Results([axis.names for axis in table.axes], table.labels, rows)
    if isinstance(table, (str, bytes, os.PathLike)):
        return _read_csv(os.fsdecode(table))
    if hasattr(table, "reset_index") and hasattr(table, "columns"):
        table = table.reset_index(drop=set(table.index.names) <= {None, *table.columns})
    elif not isinstance(table, Mapping):
        raise TypeError("table: must be what run_sweep() returned, a CSV file or a DataFrame")
    names, columns = [str(name) for name, _ in table.items()], [c for _, c in table.items()]
    records = (
        (f"table, row {number}", [_frame_cell(value) for value in cells])
        for number, cells in enumerate(zip(*columns), 1)
    )
    return _results("table", names, records)
