# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the metadata of SigMF recordings."""

from __future__ import annotations

import contextlib
import datetime
import json
import math
import os
import re
from typing import IO, Any, Iterator

import numpy as np

from .iq_recording import FORMATS, Capture, IqHints, IqRecording
from .sigmf_container import DATA, META, open_container
from .sigmf_writer import UNFINISHED
from .text_file import decode

_MAX_META_MIB = 256
_MAX_CHANNELS = 64


def _seconds(stamp: Any) -> tuple[float, float]:
    """Of a core:datetime, and its resolution. NaN if it is none."""
    parts = re.fullmatch(r"(.{19})(\.\d*)?Z?", str(stamp))
    with contextlib.suppress(ValueError):
        if parts:
            whole = datetime.datetime.fromisoformat(parts[1]) - datetime.datetime(2020, 1, 1)
            fraction = parts[2] or "."
            return whole.total_seconds() + float("0" + fraction), 10.0 ** (1 - len(fraction))
    return math.nan, 0.0


class _Metadata:
    def __init__(self, name: str, hints: IqHints) -> None:
        self._name, self._hints = name, hints
        self.problems: list[str] = []
        with open_container(name) as (self.path, container):
            with container.open(container.meta) as file:
                header, captures = self._parse(decode(file, self.path, _MAX_META_MIB))
            self._type = (
                np.dtype(FORMATS[hints.format])
                if hints.format
                else self._sample_type(header["core:datatype"])
            )
            self.rate = hints.rate or self._number(header, "core:sample_rate", 1, 1e10)
            self.channels = self._count(header, "core:num_channels", 1, _MAX_CHANNELS)
            self._data = self._dataset(header, container.meta)
            files = [self.path] if container.meta != self.path else [self.path, self._data]
            size = container.size(self._data)
        is_raw = os.path.isfile(name) and name != self.path
        if is_raw and os.path.abspath(name) != os.path.abspath(self._data):
            raise ValueError(f"{self.path}: describes {self._data}, not {name}")
        if not size:
            cause = "is metadata only" if header.get("core:metadata_only") else "has no samples"
            raise ValueError(f"{self.path}: {cause}; {self._data} is missing or empty")
        if header.get("core:description") == UNFINISHED:
            self.problems.append(
                f"{self.path}: the recording was cut short, so it does not list its hops"
            )
        size -= self._count(header, "core:trailing_bytes")
        self.recording = IqRecording(
            self.path,
            "SigMF",
            self.rate,
            self._type,
            self._lay_out(captures, self._count(header, "core:offset"), size),
            self._open_data,
            files,
            f"the format {hints.format}" if hints.format else "core:datatype",
            self.channels,
            str(header.get("core:recorder")),
            sum(self._is_gap(*pair) for pair in zip(captures, captures[1:])),
            self.problems,
        )

    @contextlib.contextmanager
    def _open_data(self) -> Iterator[IO[bytes]]:
        with open_container(self._name) as (_, container), container.open(self._data) as file:
            yield file

    def _is_gap(self, before: dict[str, Any], after: dict[str, Any]) -> bool:
        """Whether more time passed from one capture to the next than its samples take."""

        def lead(capture: dict[str, Any]) -> int:
            """Of the global index over the start, which it equals where it is omitted."""
            key = "core:global_index" if "core:global_index" in capture else "core:sample_start"
            return self._count(capture, key) - self._count(capture, "core:sample_start")

        if "core:global_index" in after or "core:global_index" in before:
            return lead(after) != lead(before)
        samples = self._count(after, "core:sample_start") - self._count(before, "core:sample_start")
        (began, coarse), (ended, _) = (_seconds(c.get("core:datetime")) for c in (before, after))
        return abs(ended - began - samples / self.rate) > max(coarse, 1e-3, 1e-4 * (ended - began))

    def _parse(self, text: str) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        try:
            meta = json.loads(text)
        except json.JSONDecodeError as error:
            raise ValueError(f"{self.path}, line {error.lineno}: {error.msg}") from None
        except (RecursionError, ValueError):
            raise ValueError(f"{self.path}: is not SigMF metadata") from None
        header = meta.get("global") if isinstance(meta, dict) else None
        given = {"core:datatype": self._hints.format, "core:sample_rate": self._hints.rate}
        if not isinstance(header, dict) or not all(given[key] or key in header for key in given):
            raise ValueError(f"{self.path}: needs core:datatype and core:sample_rate in global")
        captures = meta.get("captures") or [{}]
        if not isinstance(captures, list) or not all(isinstance(c, dict) for c in captures):
            raise ValueError(f"{self.path}: captures must be a list of objects")
        return header, captures

    def _number(self, fields: dict[str, Any], key: str, least: float, most: float) -> float:
        try:
            if least <= float(fields[key]) <= most:
                return float(fields[key])
        except (TypeError, ValueError, OverflowError):
            pass
        raise ValueError(
            f"{self.path}: {key} must be a number from {least:g} to {most:g}, "
            f"not {fields[key]!r:.40}"
        )

    def _count(self, fields: dict[str, Any], key: str, least: int = 0, most: int = 2**63) -> int:
        if fields.get(key) is None:
            return least
        if not self._number(fields, key, least, most).is_integer():
            raise ValueError(f"{self.path}: {key} must be a whole number, not {fields[key]!r:.40}")
        return fields[key] if isinstance(fields[key], int) else int(float(fields[key]))

    def _sample_type(self, name: Any) -> np.dtype[Any]:
        parts = re.fullmatch(r"([cr])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?", str(name))
        if not parts:
            problem = "is not one of SigMF's types"
        elif parts[1] == "r":
            problem = "is real, and only complex samples can be used"
        elif not parts[3] and parts[2][1:] != "8":
            problem = "needs _le or _be"
        else:
            order = ">" if parts[3] == "b" else "<"
            return np.dtype(f"{order}{parts[2][0]}{int(parts[2][1:]) // 8}")
        raise ValueError(f"{self.path}: core:datatype {name!r:.40} {problem}")

    def _dataset(self, header: dict[str, Any], meta: str) -> str:
        name = header.get("core:dataset")
        if name is None:
            return meta.removesuffix(META) + DATA
        if not isinstance(name, str) or not re.fullmatch(r"[^/\\\0]+", name):
            raise ValueError(f"{self.path}: core:dataset must name a file in the same folder")
        return os.path.join(os.path.dirname(meta), name)

    def _lay_out(self, captures: list[dict[str, Any]], offset: int, size: int) -> list[Capture]:
        frame = 2 * self._type.itemsize * self.channels
        starts = [self._count(capture, "core:sample_start") for capture in captures]
        if starts != sorted(starts):
            raise ValueError(f"{self.path}: captures must be in order of core:sample_start")
        # Writers differ on whether sample_start counts from core:offset.
        starts = [start - offset * (starts[0] >= offset) for start in starts]
        if starts[0] > 0:
            starts, captures = [0, *starts], [{**captures[0], "core:header_bytes": 0}, *captures]
        laid, place = [], 0
        for capture, start, end in zip(captures, starts, [*starts[1:], math.inf]):
            place += self._count(capture, "core:header_bytes")
            samples = int(min(end - start, max(0, size - place) // frame))
            tuned = capture.get("core:frequency") is not None
            frequency = self._number(capture, "core:frequency", -1e12, 1e12) if tuned else None
            frequency = frequency if self._hints.frequency is None else self._hints.frequency
            laid += [Capture(place, samples, frequency)] if samples > 0 else []
            place += samples * frame
            if samples < end - start:
                if end < math.inf:
                    self.problems.append(
                        f"{self._data} ends before its captures do, so it is shorter than its "
                        "metadata says"
                    )
                elif place < size:
                    self.problems.append(
                        f"{self._data} ends in part of a sample: it is cut short, or its "
                        "metadata is wrong"
                    )
                break
        return laid


def read_sigmf(name: str, hints: IqHints) -> IqRecording:
    """`name` is either file, what their names begin with, or an archive."""
    return _Metadata(name, hints).recording
