# SPDX-License-Identifier: GPL-3.0-or-later
"""A file of complex samples, whatever describes it. It is read in constant memory."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field
from typing import IO, Any, Callable, ContextManager, Iterator, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .text_file import reading

_CHUNK_VALUES = 2**17
# The type of I and of Q, by the name that --iq-format has for it.
FORMATS = {"cu8": "u1", "ci8": "i1", "ci16": "<i2", "cf32": "<f4"}
INT24 = np.dtype("V3")


class IqHints(NamedTuple):
    """What the user says of a recording. It overrides what the file says."""

    format: str | None = None
    rate: float | None = None
    frequency: float | None = None


class Capture(NamedTuple):
    first_byte: int
    samples: int
    frequency: float | None


def opener(path: str) -> Callable[[], ContextManager[IO[bytes]]]:
    @contextlib.contextmanager
    def open_data() -> Iterator[IO[bytes]]:
        with reading(path), open(path, "rb") as file:
            yield file

    return open_data


def _is_garbled(parts: NDArray[Any]) -> bool:
    """Floats of another width, or integers, leap in size from each sample to the next."""
    with np.errstate(all="ignore"):
        sizes = np.log2(abs(parts[: 2**14].astype(float)))
        across, *along = (abs(np.diff(own)) for own in (sizes, sizes[::2], sizes[1::2]))

    def leap(bits: NDArray[Any], share: float) -> bool:
        """Noise has a median of 1.3 bits."""
        bits = bits[np.isfinite(bits)]
        return len(bits) > 50 and bool(np.quantile(bits, share) > 2.5)

    # In a strong signal of steady phase, I may well be far larger than Q.
    return leap(across, 0.25) and any(leap(own, 0.5) for own in along)


@dataclass
class IqRecording:
    path: str  # to name in a message
    kind: str
    sample_rate: float
    part_type: np.dtype[Any]  # of I and of Q
    captures: list[Capture]
    open_data: Callable[[], ContextManager[IO[bytes]]]
    files: list[str]
    type_source: str  # what says of which type the samples are
    channels: int = 1
    recorder: str = ""
    gaps: int = 0  # in time, between captures
    problems: list[str] = field(default_factory=list)  # that do not keep it from being read

    def __post_init__(self) -> None:
        self.samples = sum(capture.samples for capture in self.captures)
        if not self.samples:
            raise ValueError(f"{self.path}: has no whole sample")
        self.clipped = 0  # values at full scale, of those read so far
        self._has_q = False  # that differs from I

    @property
    def step(self) -> float:
        """Between two values that a sample can have, or 0 for floats."""
        return 0.0 if self.part_type.kind == "f" else 2.0 ** (1 - 8 * self.part_type.itemsize)

    def _complex(self, data: bytes) -> NDArray[np.complex64]:
        raw: NDArray[Any]
        if self.part_type == INT24:
            # Each value takes the byte before it as its lowest.
            raw = np.ndarray(len(data) // 3, "<i4", b"\0" + data, strides=3)
        else:
            raw = np.frombuffer(data, self.part_type)
        with np.errstate(all="ignore"):
            parts = raw.astype(np.float32)
        if raw.dtype.kind != "f":
            half = 2.0 ** (8 * raw.dtype.itemsize - 1)
            if raw.dtype.kind == "u":
                parts -= half - 0.5
            parts *= 1 / half
            self.clipped += 7 * np.count_nonzero(abs(parts[::7]) > 0.97)
        elif _is_garbled(raw):
            raise ValueError(
                f"{self.path}: its samples leap in size as no real signal does, so they may be "
                f"misread; is {self.type_source} right?"
            )
        return parts.view(np.complex64).reshape(-1, self.channels)

    def chunks(self) -> Iterator[tuple[float | None, NDArray[np.complex64]]]:
        """The centre frequency, and samples by channels, with 1 for an integer's full scale."""
        frame, step = 2 * self.part_type.itemsize * self.channels, _CHUNK_VALUES // self.channels
        wild, silent = 0, True
        with self.open_data() as file:
            for capture in self.captures:
                file.seek(capture.first_byte)
                for done in range(0, capture.samples, step):
                    size = frame * min(step, capture.samples - done)
                    if len(data := file.read(size)) < size:
                        raise ValueError(f"{self.path}: ends sooner than it did when opened")
                    samples = self._complex(data)
                    if self.part_type.kind == "f":
                        wild += np.count_nonzero(~(abs(samples.view(np.float32)) < 1e18))
                    if wild > 0.2 * self.samples * self.channels:
                        raise ValueError(
                            f"{self.path}: many samples are not finite; is {self.type_source} "
                            "right?"
                        )
                    self._has_q = self._has_q or bool(
                        samples.imag.any() and (samples.real != samples.imag).any()
                    )
                    silent = silent and not samples.any()
                    yield capture.frequency, samples
        if silent:
            raise ValueError(f"{self.path}: every sample is zero")

    def doubts(self) -> list[str]:
        """A warning, if the samples that were read call for one."""
        if not self._has_q:
            return [f"Q is zero or the same as I in {self.path}, which may be audio and not IQ"]
        share = self.clipped / (2 * self.samples * self.channels)
        if share < 0.005:
            return []
        return [
            f"{share:.1%} of the samples of {self.path} are at full scale: the receiver clipped, "
            f"or {self.type_source} is wrong"
        ]
