# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads SigMF recordings, in constant memory."""

from __future__ import annotations

import json
import math
import os
import re
from typing import Any, Iterator, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .sigmf_container import DATA, META, open_container
from .text_file import decode

_MAX_META_MIB = 256
_MAX_CHANNELS = 64
_CHUNK_VALUES = 2**17


class Capture(NamedTuple):
    first_byte: int
    samples: int
    frequency: float | None


class SigmfRecording:
    """`name` is either file, what their names begin with, or an archive."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.problems: list[str] = []  # that do not keep it from being read
        with open_container(name) as (self.path, container):
            with container.open(container.meta) as file:
                header, captures = self._parse(decode(file, self.path, _MAX_META_MIB))
            self._type = self._sample_type(header["core:datatype"])
            self.sample_rate = self._number(header, "core:sample_rate", 1, 1e10)
            self.channels = self._count(header, "core:num_channels", 1, _MAX_CHANNELS)
            self.recorder = str(header.get("core:recorder"))
            self._data = self._dataset(header, container.meta)
            self._data_is_archived = container.meta != self.path
            size = container.size(self._data)
        is_raw = os.path.isfile(name) and name != self.path
        if is_raw and os.path.abspath(name) != os.path.abspath(self._data):
            raise ValueError(f"{self.path}: describes {self._data}, not {name}")
        if not size:
            cause = "is metadata only" if header.get("core:metadata_only") else "has no samples"
            raise ValueError(f"{self.path}: {cause}; {self._data} is missing or empty")
        size -= self._count(header, "core:trailing_bytes")
        self.captures = self._lay_out(captures, self._count(header, "core:offset"), size)
        self.samples = sum(capture.samples for capture in self.captures)
        if not self.samples:
            raise ValueError(f"{self.path}: has no whole sample")

    def version(self) -> list[tuple[int, int]]:
        """Changes when one of its files does."""
        paths = [self.path] if self._data_is_archived else [self.path, self._data]
        return [(stat.st_size, stat.st_mtime_ns) for stat in map(os.stat, paths)]

    def _parse(self, text: str) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        try:
            meta = json.loads(text)
        except json.JSONDecodeError as error:
            raise ValueError(f"{self.path}, line {error.lineno}: {error.msg}") from None
        except (RecursionError, ValueError):
            raise ValueError(f"{self.path}: is not SigMF metadata") from None
        header = meta.get("global") if isinstance(meta, dict) else None
        if not isinstance(header, dict) or not {"core:datatype", "core:sample_rate"} <= set(header):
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
            laid += [Capture(place, samples, frequency)] * (samples > 0)
            place += samples * frame
            if samples < end - start:
                if end < math.inf:
                    self.problems.append(f"{self._data} ends before its captures do")
                elif place < size:
                    self.problems.append(
                        f"{self._data} ends in part of a sample: it is cut short, or its "
                        "metadata is wrong"
                    )
                break
        return laid

    def _complex(self, data: bytes) -> NDArray[np.complex64]:
        with np.errstate(all="ignore"):
            parts = np.frombuffer(data, self._type).astype(np.float32)
        if self._type.kind != "f":
            half = 2.0 ** (8 * self._type.itemsize - 1)
            if self._type.kind == "u":
                parts -= half - 0.5
            parts *= 1 / half
        return parts.view(np.complex64).reshape(-1, self.channels)

    def chunks(self) -> Iterator[tuple[float | None, NDArray[np.complex64]]]:
        """The centre frequency, and samples by channels, with 1 for an integer's full scale."""
        frame, step = 2 * self._type.itemsize * self.channels, _CHUNK_VALUES // self.channels
        wild, silent = 0, True
        with open_container(self._name) as (_, container), container.open(self._data) as file:
            for capture in self.captures:
                file.seek(capture.first_byte)
                for done in range(0, capture.samples, step):
                    size = frame * min(step, capture.samples - done)
                    if len(data := file.read(size)) < size:
                        raise ValueError(f"{self._data}: ends sooner than it did when opened")
                    samples = self._complex(data)
                    if self._type.kind == "f":
                        wild += np.count_nonzero(~(abs(samples.view(np.float32)) < 1e18))
                    if wild > 0.2 * self.samples * self.channels:
                        raise ValueError(
                            f"{self.path}: many samples are not finite; is core:datatype right?"
                        )
                    silent = silent and not samples.any()
                    yield capture.frequency, samples
        if silent:
            raise ValueError(f"{self.path}: every sample is zero")
