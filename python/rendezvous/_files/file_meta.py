# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings from GNU Radio's File Meta Sink, with their headers inline or in NAME.hdr."""

from __future__ import annotations

import os
import struct
from typing import IO, Any, Iterator, NamedTuple

import numpy as np

from .iq_names import read_name
from .iq_recording import FORMATS, Capture, IqHints, IqRecording, opener
from .text_file import reading

_DETACHED = ".hdr"
_MAX_HEADER_BYTES, _MAX_SEGMENTS = 2**20, 10**6
# By gr_file_types.
_PART_TYPES = {0: "i1", 1: "<i2", 2: "<i4", 3: "<i4", 5: "<f4", 6: "<f8"}
# How PMT serialises a pair whose first part is a pair that begins with a symbol.
_STARTS = (b"\x09\x07\x02", b"\x07\x07\x02")
_NUMBERS = {3: ">i", 4: ">d", 11: ">Q", 13: ">q"}


class _Segment(NamedTuple):
    first_byte: int
    size: int
    fields: dict[str, Any]


def _has_header(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with reading(path), open(path, "rb") as file:
        start = file.read(160)
    return start.startswith(_STARTS) and b"rx_rate" in start


def is_file_meta(path: str) -> bool:
    return _has_header(path) or _has_header(path + _DETACHED)


def _field(header: bytes, key: str, skip: int = 0) -> Any:
    """The number or flag under a key, or None. `skip` bytes lead into a tuple.

    pmt.deserialize_str() is not used, as it allocates whatever length a damaged file gives.
    """
    symbol = b"\x07\x02" + struct.pack(">H", len(key)) + key.encode()
    place = header.find(symbol)
    value = header[place + len(symbol) + skip :][:9].ljust(9, b"\xff")
    if place < 0 or value[0] not in (0, 1, *_NUMBERS):
        return None
    return value[0] == 0 if value[0] < 2 else struct.unpack_from(_NUMBERS[value[0]], value, 1)[0]


def _read_header(path: str, file: IO[bytes]) -> dict[str, Any] | None:
    """None at the end of the file, also if that comes within the header."""
    place, header = file.tell(), file.read(149)
    if len(header) < 149:
        return None
    fields = {key: _field(header, key) for key in "strt bytes cplx type size rx_rate".split()}
    is_whole = header.startswith(_STARTS) and None not in fields.values()
    if not is_whole or not 149 <= fields["strt"] <= _MAX_HEADER_BYTES or fields["bytes"] < 0:
        raise ValueError(f"{path}: the File Meta Sink's header at byte {place:,} is damaged")
    header += file.read(int(fields["strt"]) - 149)
    seconds = _field(header, "rx_time", 5), _field(header, "rx_time", 14)
    return {**fields, "rx_freq": _field(header, "rx_freq"), "rx_time": [x or 0 for x in seconds]}


def _segments(headers: str, data: str, problems: list[str]) -> Iterator[_Segment]:
    with reading(data):
        place, end = 0, os.path.getsize(data)
    with reading(headers), open(headers, "rb") as file:
        for _ in range(_MAX_SEGMENTS):
            if not (fields := _read_header(headers, file)):
                break
            place = file.tell() if headers == data else place
            # The sink fills in a segment's size as it ends it, which a killed one never does.
            is_open = not fields["bytes"] and not file.peek(3).startswith(_STARTS)
            size = max(0, end - place if is_open else min(int(fields["bytes"]), end - place))
            if size != fields["bytes"]:
                problems.append(f"{data} was cut short, and is read as far as it goes")
            yield _Segment(place, size, fields)
            place += size
            if size != fields["bytes"]:
                return
            file.seek(place if headers == data else file.tell())
        else:
            raise ValueError(f"{headers}: has more than the limit of {_MAX_SEGMENTS:,} segments")
    if place < end and headers != data:
        problems.append(f"{data} is longer than {headers} says, and the rest is left out")


def _part_type(path: str, fields: dict[str, Any]) -> np.dtype[Any]:
    part = np.dtype(_PART_TYPES.get(fields["type"], "V1"))
    if not fields["cplx"] or part.kind == "V" or fields["size"] != 2 * part.itemsize:
        raise ValueError(
            f"{path}: its header says that it holds real numbers or vectors, and only a stream of "
            "complex samples can be used. If the numbers are interleaved I and Q, give --iq-format"
        )
    return part


def _times(segments: list[_Segment]) -> list[float]:
    first = segments[0].fields["rx_time"][0]
    return [whole - first + rest for whole, rest in (own.fields["rx_time"] for own in segments)]


def _other_rate(segments: list[_Segment], frame: int, rate: float) -> float | None:
    """The sink applies its relative rate to the times, but to the header's rate only at a tag."""
    steps = np.diff(_times(segments))
    if not len(steps) or not (steps > 0).all():
        return None
    rates = np.array([segment.size for segment in segments[:-1]]) / frame / steps
    if len(steps) == 1 and abs(rate / rates[0] - round(rate / rates[0])) > 1e-6:
        return None  # one leap is a gap, unless it is just what decimating gives
    return float(rates[0]) if np.ptp(rates) < 1e-6 * rate < abs(rates[0] - rate) / 1e3 else None


def _count_gaps(segments: list[_Segment], frame: int, rate: float) -> int:
    """Only a leap forward counts, since a segment that another tag begins has a stale time."""
    gaps, expected = 0, 0.0
    for k, (segment, time) in enumerate(zip(segments, _times(segments))):
        if k == 0 or time > expected + max(1e-4, 2 / rate):
            gaps, expected = gaps + (k > 0), time
        expected += segment.size / frame / rate
    return gaps


def read_file_meta(path: str, hints: IqHints) -> IqRecording:
    """`path` is the samples' file, or the detached header's."""
    data = path.removesuffix(_DETACHED) if _has_header(path) else path
    headers = path if _has_header(path) else path + _DETACHED
    problems: list[str] = []
    segments = [segment for segment in _segments(headers, data, problems) if segment.size]
    if not segments:
        raise ValueError(f"{path}: has no samples")
    first = segments[0].fields
    for key in ("type", "size", *["rx_rate"] * (not hints.rate)):
        if any(segment.fields[key] != first[key] for segment in segments):
            raise ValueError(
                f"{path}: its {key} changes partway through; record each part in a separate file"
            )
    part = np.dtype(FORMATS[hints.format]) if hints.format else _part_type(path, first)
    rate, frame = hints.rate or first["rx_rate"], 2 * part.itemsize
    if not 1e3 <= rate <= 1e10:
        raise ValueError(f"{path}: its header gives a sample rate of {rate:g}; give --iq-rate")
    if not hints.rate and (implied := _other_rate(segments, frame, rate)):
        raise ValueError(
            f"{path}: its header gives a sample rate of {rate:g}, but its timestamps give "
            f"{implied:g}, as happens after a decimating filter. Give the true rate with --iq-rate"
        )
    # The first tag may come a little after the first sample.
    tunings = (segment.fields["rx_freq"] for segment in segments)
    named = next((hz for hz in tunings if hz), read_name(data, rate)[0].frequency)
    captures = []
    for first_byte, size, fields in segments:
        tuned = fields["rx_freq"] if abs(fields["rx_freq"] or 1e12) < 1e12 else named
        frequency = tuned if hints.frequency is None else hints.frequency
        captures.append(Capture(first_byte, size // frame, frequency))
    return IqRecording(
        path,
        "File Meta Sink",
        rate,
        part,
        captures,
        opener(data),
        [*dict.fromkeys((headers, data))],
        f"the format {hints.format}" if hints.format else "the type in its header",
        gaps=_count_gaps(segments, frame, rate),
        problems=problems,
    )
