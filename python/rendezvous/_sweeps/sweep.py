# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs every combination of some settings."""

from __future__ import annotations

import hashlib
import json
import os
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Any, Callable, Container, Iterator

from .. import _bindings as rv
from .._files.sweep_grid import UNSWEPT, Axis, grid
from .._settings.settings import Settings, is_honoured, names_file
from .._settings.plugins import plugins_run
from .._runs.emulation import emulator_settings
from .._runs.levels import COMMAND_OF_LEVEL, needs_calibration, warn_of_left_out
from .._runs.models import make_model
from .._text.formats import warn
from .point import run_point

_MOST_IN_FLIGHT = 256


def _is_dealt_with(name: str, point: Settings, level: str) -> bool:
    """Whether the point uses this setting, or has warned that it does not."""
    is_used = (
        is_honoured(name, level) or needs_calibration(point) and is_honoured(name, "calibrate")
    )
    return name not in UNSWEPT and (is_used or name in ("level", *point.left_out(level)))


class Sweep:
    """Its points, with their models checked."""

    def __init__(self, settings: Settings, axes: list[Axis]) -> None:
        self._axes, self._places = axes, grid(axes)
        self.points: list[dict[str, Any]] = []
        # A file may hold settings for other commands, but these were meant for this sweep.
        unused = {axis.name: axis.name for axis in axes}
        unused.update((n, e.label) for n, e in settings.entries.items() if e.label.startswith("--"))
        for index, place in enumerate(self._places):
            own = settings.replace(**{axis.name: axis.values[k] for axis, k in zip(axes, place)})
            self.points.append(own.given())
            level = COMMAND_OF_LEVEL[own.measurement.level]
            warn_of_left_out(own, level)
            for name in [name for name in unused if _is_dealt_with(name, own, level)]:
                del unused[name]
            try:
                if not own.entries.keys() & {"trace", "joint", "states"}:
                    make_model(own)
            except ValueError as error:
                raise ValueError(self._at(index, error)) from None
        warn(*(f"{label} has no effect at this sweep's level" for label in unused.values()))

    def _at(self, index: int, error: Exception) -> str:
        places = zip(self._axes, self._places[index])
        # The user gave a swept setting in the sweep, and not as a flag.
        where = "sweep: " * any(str(error).startswith(f"{axis.name}:") for axis in self._axes)
        point = ", ".join(f"{axis.name} {axis.labels[k]}" for axis, k in places)
        return f"{where}{error} (at {point})"

    def fingerprint(self) -> str:
        """Of all that decides the results, so that a resumed sweep is the same sweep."""
        digest = hashlib.sha256(json.dumps([rv.__version__, self.points], sort_keys=True).encode())
        files = {
            value
            for point in self.points
            for name, value in point.items()
            if names_file(name, value)
        }
        for path in sorted(filter(os.path.isfile, files)):
            with open(path, "rb") as file:
                digest.update(file.read(2**27))
        for plugin in plugins_run():
            digest.update(plugin.source)
        for point in self.points:
            if any("recording" in state for state in point.get("states", [])):
                states = emulator_settings(Settings.of(point)).states
                digest.update(" ".join(state.recording_name for state in states).encode())
        return digest.hexdigest()

    def run(
        self,
        workers: Executor,
        done: Container[int] = (),
        should_stop: Callable[[], bool] = lambda: False,
    ) -> Iterator[tuple[int, dict[str, Any]]]:
        """Yields the index and the row of each point that is not `done`, as it ends."""
        missing = [index for index in reversed(range(len(self.points))) if index not in done]
        running: dict[Future[dict[str, Any]], int] = {}
        while (missing or running) and not should_stop():
            while missing and len(running) < _MOST_IN_FLIGHT:
                index = missing.pop()
                running[workers.submit(run_point, self.points[index], plugins_run())] = index
            for future in wait(running, 0.1, FIRST_COMPLETED).done:
                index = running.pop(future)
                yield index, self._row(index, future)

    def _row(self, index: int, future: Future[dict[str, Any]]) -> dict[str, Any]:
        try:
            return future.result()
        except ValueError as error:
            raise ValueError(self._at(index, error)) from None
        except BrokenExecutor:
            raise RuntimeError("a worker died; run the same command to resume") from None
        except OSError:
            raise
        except Exception as error:  # a cluster has failures of its own
            raise RuntimeError(self._at(index, error)) from None
