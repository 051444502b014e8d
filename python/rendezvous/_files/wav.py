# SPDX-License-Identifier: GPL-3.0-or-later
"""The header of a WAV file that has I and Q for its two channels."""

from __future__ import annotations

import os
import re
import struct
from typing import IO, Any, NamedTuple

import numpy as np

from .iq_recording import INT24

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_TYPES: dict[tuple[int, int], np.dtype[Any]] = {
    (_PCM, 8): np.dtype("u1"),
    (_PCM, 16): np.dtype("<i2"),
    (_PCM, 24): INT24,
    (_PCM, 32): np.dtype("<i4"),
    (_FLOAT, 32): np.dtype("<f4"),
    (_FLOAT, 64): np.dtype("<f8"),
}
_MOST_CHUNKS = 1000


class WavHeader(NamedTuple):
    part_type: np.dtype[Any]
    rate: float
    frequency: float | None
    first_byte: int
    size: int
    problem: str


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64", b"BW64") and start[8:12] == b"WAVE"


def _tuned_to(auxi: bytes) -> float | None:
    """SDR Console writes XML there. HDSDR, SDRuno and SDR# write two dates and then the Hz."""
    if named := re.search(rb'RadioCenterFreq="(\d+)"', auxi.replace(b"\0", b"")):
        return float(named[1])
    is_binary = len(auxi) >= 36 and b"<" not in auxi[:3:2]
    return float(struct.unpack_from("<I", auxi, 32)[0]) or None if is_binary else None


def _format(path: str, chunk: bytes) -> tuple[np.dtype[Any], float]:
    if len(chunk) < 16:
        raise ValueError(f"{path}: its WAV header is damaged or cut short")
    code, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunk)
    if code == _EXTENSIBLE and len(chunk) >= 26:
        code = struct.unpack_from("<H", chunk, 24)[0]
    if channels != 2:
        raise ValueError(f"{path}: must have two channels, for I and Q, and has {channels}")
    if (code, bits) not in _TYPES:
        raise ValueError(f"{path}: is compressed, or has {bits}-bit samples of an unknown type")
    return _TYPES[code, bits], float(rate)


def read_wav_header(path: str, file: IO[bytes]) -> WavHeader:
    end = os.fstat(file.fileno()).st_size
    chunks: dict[bytes, bytes] = {}
    place, data, problem = 12, None, ""
    for _ in range(_MOST_CHUNKS):
        file.seek(place)
        if len(head := file.read(8)) < 8:
            break
        name, size = struct.unpack("<4sI", head)
        place += 8
        if name == b"data":
            if len(chunks.get(b"ds64", b"")) >= 16:
                size = struct.unpack_from("<Q", chunks[b"ds64"], 8)[0]
            file.seek(min(place + size + size % 2, end))
            # A recorder that is killed, or passes 4 GiB, leaves a wrong length.
            if place + size > end or not re.fullmatch(rb"[\w ]{4}|", file.read(4)):
                problem = f"{path} is not as long as its header says, and is read to its end"
                size = end - place
            data = place, size
        else:
            chunks[name] = file.read(min(size, 2**16))
        place += size + size % 2
    part_type, rate = _format(path, chunks.get(b"fmt ", b""))
    if not data:
        raise ValueError(f"{path}: has no samples")
    return WavHeader(part_type, rate, _tuned_to(chunks.get(b"auxi", b"")), *data, problem)
