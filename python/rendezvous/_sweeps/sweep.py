# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs every combination of some settings."""

from __future__ import annotations

import json
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Any, Callable, Container, Iterator, Mapping

from .. import _bindings as rv
from .._errors import setting_error
from .._files.sweep_grid import UNSWEPT, Axis, Step, grid, labels_of
from .._files.sweep_table import SweepTable
from .._settings.elements import split_element, with_element
from .._settings.settings import DECLARED, Entry, Settings, is_honoured
from .._settings.plugins import plugins_run
from .._runs.levels import COMMAND_OF_LEVEL, needs_calibration, warn_of_left_out
from .._runs.models import count_channels, make_model
from .._text.formats import describe_model, warn
from .keys import Contents, digest
from .notes import describe_point, note_gaps
from .point import run_point

_MOST_IN_FLIGHT = 256


def _is_dealt_with(name: str, point: Settings, level: str) -> bool:
    """Whether the point uses this setting, or has warned that it does not."""
    is_used = (
        is_honoured(name, level) or needs_calibration(point) and is_honoured(name, "calibrate")
    )
    return name not in UNSWEPT and (is_used or name in ("level", *point.left_out(level)))


def _at_step(settings: Settings, step: Step) -> Settings:
    kept = {name: entry for name, entry in settings.entries.items() if step.get(name, entry)}
    given = {name: entry.value for name, entry in step.items() if entry}
    own = Settings(kept).replace(**{name: given[name] for name in given if name in DECLARED})
    for name in (name for name in given if name not in DECLARED):
        whole, channels = split_element(name)[0], count_channels(own)
        changed = with_element(name, own.given().get(whole), given[name], channels)
        own = Settings({**own.entries, whole: Entry(changed)})
    return own


def _quick_model(settings: Settings) -> rv.channel_model | None:
    """None if it would take a file or a calibration."""
    return None if settings.entries.keys() & {"trace", "joint", "states"} else make_model(settings)


def _model_error(settings: Settings) -> ValueError | None:
    try:
        _quick_model(settings)
    except ValueError as error:
        return error
    return None


class Sweep:
    """Its points. A value that no model could have is refused at once; one that only does not go
    with the other settings is skipped when its turn comes."""

    def __init__(self, settings: Settings, axes: list[Axis], worst_case: bool = False) -> None:
        self.axes, self._steps, self.worst_case = axes, grid(axes), worst_case
        self.contents = Contents()
        self.on_radios: list[int] = []  # the points that a Campaign runs
        self.points: list[dict[str, Any]] = []
        self.first_model = ""  # in words; it is easy to forget that the default is not ideal
        # A file may hold settings for other commands, but these were meant for this sweep.
        unused = {split_element(name)[0]: name for axis in axes for name in axis.names}
        unused.update((n, e.label) for n, e in settings.entries.items() if e.label.startswith("--"))
        for index, step in enumerate(self._steps):
            own = _at_step(settings, step)
            self.points.append(own.given())
            level = COMMAND_OF_LEVEL[own.measurement.level]
            self.on_radios += [index] if level == "usrp" else []
            warn_of_left_out(own, level)
            for name in [name for name in unused if _is_dealt_with(name, own, level)]:
                del unused[name]
            error = _model_error(own)
            if isinstance(error, setting_error) and (name := error.setting) in own.entries:
                if str(error) == str(_model_error(Settings({name: own.entries[name]}))):
                    raise self.at(index, error)
            if not error and not self.first_model and (model := _quick_model(own)):
                self.first_model = describe_model(json.loads(model.to_json()))
        warn(*(f"{label} has no effect at this sweep's level" for label in unused.values()))

    def labels(self, index: int) -> dict[str, str]:
        return labels_of(self._steps[index])

    def at(self, index: int, error: Exception, more: str = "") -> Exception:
        """The error, with the point at which it arose."""
        step = self._steps[index]
        place = f" (at {describe_point(self.labels(index))}){more}"
        if not isinstance(error, setting_error):
            return (ValueError if isinstance(error, ValueError) else RuntimeError)(
                f"{error}{place}"
            )
        if any(error.setting == split_element(name)[0] for name in step):  # and is no flag
            return ValueError(f"sweep: {error}{place}")
        return setting_error(error.setting, error.problem + place)

    def table(self, rows: Mapping[int, dict[str, Any]]) -> SweepTable:
        """With a note of the points that lack results."""
        if all(row.get("skipped") for row in rows.values()):
            first = setting_error(*rows[0].get("refusal", ("policy", rows[0]["skipped"])))
            raise self.at(0, first, "; no point of the sweep can run")
        table = SweepTable(self.axes, rows)
        note_gaps(table)
        return table

    def keys(self) -> dict[int, str]:
        """Of the points that run() runs. Each is a digest of all that decides its row."""
        return {
            index: digest(
                rv.__version__,
                point,
                self.worst_case,
                self.contents.data(point),
                self.contents.code(point),
            )
            for index, point in enumerate(self.points)
            if point.get("level") != "usrp"
        }

    def run(
        self,
        workers: Executor,
        done: Container[int] = (),
        should_stop: Callable[[], bool] = lambda: False,
    ) -> Iterator[tuple[int, dict[str, Any]]]:
        """Yields the index and the row of each point that is not `done`, as it ends."""
        missing = [
            index
            for index in reversed(range(len(self.points)))
            if index not in done and index not in self.on_radios
        ]
        running: dict[Future[dict[str, Any]], int] = {}
        while (missing or running) and not should_stop():
            while missing and len(running) < _MOST_IN_FLIGHT:
                index = missing.pop()
                task = self.points[index], plugins_run(), self.worst_case
                running[workers.submit(run_point, *task)] = index
            for future in wait(running, 0.1, FIRST_COMPLETED).done:
                index = running.pop(future)
                yield index, self._row(index, future)

    def _row(self, index: int, future: Future[dict[str, Any]]) -> dict[str, Any]:
        try:
            return future.result()
        except BrokenExecutor:
            raise RuntimeError("a worker died") from None
        except OSError:
            raise
        except Exception as error:  # a cluster has failures of its own
            raise self.at(index, error) from None
