# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens SigMF, WAV, File Meta Sink and raw recordings."""

from __future__ import annotations

import os

import numpy as np

from .file_meta import is_file_meta, read_file_meta
from .iq_names import is_raw_name, read_name
from .iq_recording import FORMATS, Capture, IqHints, IqRecording, opener
from .sigmf import read_sigmf
from .sigmf_container import is_sigmf
from .text_file import reading
from .wav import is_wav, read_wav_header


def _start(path: str) -> bytes:
    """Nothing is taken from a pipe."""
    if not os.path.isfile(path):
        return b""
    with reading(path), open(path, "rb") as file:
        return file.read(12)


def is_iq_file(path: str) -> bool:
    is_named = is_raw_name(path.removesuffix(".gz")) or path.lower().endswith(".wav")
    return is_sigmf(path) or is_named or is_wav(_start(path)) or is_file_meta(path)


def _plain_file(path: str, hints: IqHints, flags: tuple[str, str]) -> IqRecording:
    open_data = opener(path)
    with reading(path):
        first_byte, size = 0, os.path.getsize(path)
    if not os.path.isfile(path):
        raise ValueError(f"{path}: samples must be in a regular file")
    if path.lower().endswith((".gz", ".zip", ".xz", ".bz2", ".zst", ".7z")):
        raise ValueError(f"{path}: is compressed; unpack it first")
    if is_wav(_start(path)):
        if hints.format:
            raise ValueError(f"{path}: is a WAV file, which has its own format; drop {flags[0]}")
        with open_data() as file:
            part_type, rate, frequency, first_byte, size, problem = read_wav_header(path, file)
        (_, _, named), is_unclear = read_name(path, rate)
        is_unclear &= not frequency
        # The header's field ends at 4.29 GHz.
        frequency = frequency if frequency and (named or 0) < 2**32 else named
        kind, source, problems = "WAV", "its header", [problem] if problem else []
        if named and frequency and abs(named - frequency) > 1e3 and hints.frequency is None:
            problems.append(
                f"{path} has {frequency / 1e6:.9g} MHz in its header, which is used instead of the "
                "frequency in its name"
            )
        rate = hints.rate or rate
    else:
        in_name, is_unclear = read_name(path, hints.rate)
        name, rate = hints.format or in_name.format, hints.rate or in_name.rate or 0
        if not name or not rate:
            wanted = ([f"{flags[0]} {'|'.join(FORMATS)}"] if not name else []) + (
                [f"{flags[1]} HZ"] if not rate else []
            )
            raise ValueError(
                f"{path}: has no header or SigMF metadata, and its name does not say how to read "
                "it; give "
                + " and ".join(wanted)
            )
        part_type, frequency = np.dtype(FORMATS[name]), in_name.frequency
        kind, source = f"raw {name}", f"the format {name}"
        problems = []
    if not 1 <= rate <= 1e10:
        raise ValueError(f"{path}: its sample rate, {rate:g}, is not possible; give {flags[1]}")
    frequency = frequency if hints.frequency is None else hints.frequency
    if is_unclear and not (hints.frequency and (hints.rate or kind == "WAV")):
        centre = f" at {frequency / 1e6:.9g} MHz" if frequency else ""
        problems.append(
            f"the name of {path} is unclear, and is read as {rate / 1e6:g} MS/s{centre}; "
            f"{flags[1]} sets the rate"
            + (", and --iq-freq the frequency" if flags[1][0] == "-" else "")
        )
    samples, rest = divmod(size, 2 * part_type.itemsize)
    problems += (
        [f"{path} ends in part of a sample: it is cut short, or {source} is wrong"]
        if rest > 0
        else []
    )
    captures = [Capture(first_byte, samples, frequency)]
    return IqRecording(
        path, kind, rate, part_type, captures, open_data, [path], source, problems=problems
    )


def read_iq_file(
    path: str, hints: IqHints, flags: tuple[str, str] = ("--iq-format", "--iq-rate")
) -> IqRecording:
    """`flags` are the user's names for the format and the rate."""
    if is_file_meta(path):
        return read_file_meta(path, hints)
    if is_sigmf(path) or not (os.path.exists(path) or is_iq_file(path)):
        return read_sigmf(path, hints)
    return _plain_file(path, hints, flags)
