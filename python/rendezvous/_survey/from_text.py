# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's channels, and their powers, from a power sweep or a table of RSSI."""

from __future__ import annotations

import itertools
import math
from typing import Sequence

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv
from .._errors import setting_error
from .._files.cells import Cells, is_number
from .._files.power_sweep import first_sweep_line, sweep_reader
from .._files.rssi_table import LAYOUTS, RssiTable, TableHints
from .._radios.plan import tunable
from .._settings.settings import Settings
from .band import Band, check_covered, fit_rate, plan_channels
from .for_protocols import with_protocol_channels


def _with_reader_s_notes(band: Band, reader: rv._row_reader) -> Band:
    if reader.cut_last_line:
        band.warnings.append(f"the last line of {band.name} is cut short, and is left out")
    if reader.missing_cells:
        band.warnings.append(f"cells that hold no number are left out: {reader.missing_cells:,}")
    if reader.time_jumps:
        band.warnings.append(
            f"jumps in the timestamps ({reader.time_jumps:,}) are not counted as time"
        )
    return band


def _check_is_in_db(band: Band) -> None:
    under_0, under_1 = (
        np.nan_to_num(rv._occupancy(band.spool, db, 0, min(band.spool.steps, 1000)).free, nan=nan)
        for db, nan in ((-0.005, 0), (1, 1))
    )
    if not under_0.any() and under_1.min() == 1:
        raise ValueError(f"{band.name}: its values are all from 0 to 1; powers must be in dB")


def _edges(
    bins: NDArray[np.float64], bin_width: float, frequencies: Sequence[float], width: float
) -> list[tuple[float, float]]:
    """Of each channel, or of the bin that it lies in if it holds no bin's centre."""
    edges = []
    for centre, nearest in zip(frequencies, _nearest(bins, frequencies)):
        if abs(nearest - centre) >= width / 2:
            edges.append((nearest - bin_width / 4, nearest + bin_width / 4))
        else:
            edges.append((centre - width / 2 * (1 - 1e-9), centre + width / 2 * (1 - 1e-9)))
    return edges


def _nearest(bins: NDArray[np.float64], frequencies: Sequence[float]) -> NDArray[np.float64]:
    return bins[np.searchsorted((bins[1:] + bins[:-1]) / 2, frequencies)]


def _from_sweep(file: Cells, reader: rv._sweep_reader, settings: Settings) -> Band:
    file.feed(reader)
    ranges = reader.ranges()
    if not ranges:
        raise ValueError(f"{file.path}: has no whole row")
    bins = np.unique(np.concatenate([low + step * (np.arange(n) + 0.5) for low, step, n in ranges]))
    bin_width = min(step for _, step, _ in ranges)
    span = bins[0] - bin_width / 2, bins[-1] + bin_width / 2
    is_chosen = bool({"freq", "channels", "spacing"} & settings.given().keys())
    settings, frequencies = plan_channels(settings, *span, bin_width)
    rate = settings.node.sample_rate
    reach = 1.01 * max(rate, max(step for _, step, _ in ranges)) / 2
    distances = abs(_nearest(bins, frequencies) - frequencies)
    covered = [
        hz for hz, d in zip(frequencies, distances) if span[0] <= hz <= span[1] and d <= reach
    ]
    if not is_chosen:
        frequencies = covered or frequencies  # the band may have gaps
    check_covered(file.path, frequencies, set(covered).__contains__, span)
    edges = _edges(bins, bin_width, frequencies, rate)
    spool = reader.channels(edges)
    band = Band(file.path, "a power sweep", "dB", settings, spool, frequencies, None, True)
    _check_is_in_db(band)
    band.step_seconds = reader.step_seconds
    band.form = f"a power sweep of {len(bins):,} bins"
    if np.diff(sorted(frequencies)).min(initial=math.inf) < 0.999 * bin_width:
        band.warnings.append(f"channels share the file's bins, which are {bin_width:g} Hz wide")
    used = np.diff(np.searchsorted(bins, edges)).sum() / len(bins)
    if used < 0.6 and not is_chosen:
        band.warnings.append(
            f"the channels cover only {used:.0%} of the file's bins, which run from "
            f"{span[0] / 1e6:g} to {span[1] / 1e6:g} MHz; choose other channels with --freq, "
            "--channels and --spacing"
        )
    if isinstance(reader, rv._csv_sweep_reader) and reader.cropped:
        band.warnings.append("bins beyond a row's frequencies, from rtl_power -c, are left out")
    first = first_sweep_line(file) or 0
    if any(number < first and any(map(is_number, row)) for number, row in file.preview):
        band.warnings.append(
            f"the lines before line {first} are not rows of a sweep, and are left out"
        )
    return _with_reader_s_notes(band, reader)


def _from_table(table: RssiTable, path: str, settings: Settings) -> Band:
    columns = len(table.names)
    count = columns
    if columns == 1:
        count = settings.model.channels or len(with_protocol_channels(settings).band.freq or [0])
    if settings.model.channels not in (None, count):
        raise setting_error("channels", f"is {settings.model.channels}, but the file has {columns}")
    frequencies: list[float] | None
    if "freq" in settings.band:
        settings, frequencies = plan_channels(settings.replace(channels=count), 0, 0, 0)
        tunable(frequencies, settings.band, 1e4)
    elif "spacing" in settings.band:
        raise setting_error("spacing", "needs --freq, as a table's columns are its channels")
    else:
        frequencies = table.frequencies() if count == columns else None
    settings = fit_rate(settings, frequencies or []).replace(channels=count)
    kind = "a table of RSSI" + (f" from line {table.first_line}" if table.first_line > 2 else "")
    band = Band(path, kind, "dB", settings, table.spool, frequencies, table.step_seconds)
    band.form = f"a table with {LAYOUTS[table.layout]}"
    band.names, band.warnings = table.names, table.warnings
    return _with_reader_s_notes(band, table.reader)


def band_in_text(path: str, settings: Settings, hints: TableHints) -> Band:
    """With titles for its columns, the file is a table whatever it looks like."""
    file = Cells(path)
    if not hints.columns and (reader := sweep_reader(file)):
        for name in itertools.compress(hints._fields, hints):
            raise ValueError(f"--{name}: is for a table of RSSI, and {path} is a power sweep")
        return _from_sweep(file, reader, with_protocol_channels(settings))
    return _from_table(RssiTable(file, hints), path, settings)
