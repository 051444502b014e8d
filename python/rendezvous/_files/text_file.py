# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the text files that users write."""

from __future__ import annotations

import codecs
import contextlib
import gzip
import io
import os
import re
import zlib
from typing import IO, Any, Iterator

from .._errors import message_of

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_MAX_LINE_MIB = 16
_BLOCK_CHARACTERS = 2**17
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f\x7f]")
# A legacy code page cannot be known. As Latin-1, at least its names stay distinct.
_AS_LATIN_1 = "rendezvous-latin-1"


class NotText(ValueError):
    pass


def _as_latin_1(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error(_AS_LATIN_1, _as_latin_1)


def _encoding(start: bytes) -> str:
    return next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8-sig")


def _too_large(name: str, limit_mib: int) -> ValueError:
    return ValueError(f"{name}: is larger than the limit of {limit_mib} MiB")


def _checked(text: str, name: str) -> str:
    if "\0" in text or len(_CONTROL.findall(text, 0, 4096)) > 32:
        raise NotText(f"{name}: is not text; save it as UTF-8")
    return text


@contextlib.contextmanager
def reading(path: str) -> Iterator[None]:
    """Turns a failure to read into a ValueError with the cause."""
    try:
        yield
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        raise ValueError(f"cannot read {path}: {message_of(error)}") from None


def decode(file: IO[bytes], name: str, limit_mib: int) -> str:
    """All of the file's text, with newlines as "\\n"."""
    data = file.read(limit_mib * 2**20 + 1)
    if len(data) > limit_mib * 2**20:
        raise _too_large(name, limit_mib)
    text = data.decode(_encoding(data), errors=_AS_LATIN_1)
    return _checked(text, name).replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: str, limit_mib: int) -> str:
    with reading(path), open(path, "rb") as file:
        return decode(file, path, limit_mib)


def read_blocks(path: str, limit_mib: int | None) -> Iterator[str]:
    """Many whole lines at a time. The file may be a pipe, or compressed with gzip."""
    with reading(path), open(path, "rb") as file:
        left = float("inf") if limit_mib is None else limit_mib * 2**20
        if limit_mib and os.fstat(file.fileno()).st_size > left:
            raise _too_large(path, limit_mib)
        data: Any = gzip.open(file) if file.peek(2).startswith(b"\x1f\x8b") else file
        with io.TextIOWrapper(data, _encoding(data.peek(4)), errors=_AS_LATIN_1) as text:
            while block := _checked(text.read(_BLOCK_CHARACTERS), path):
                rest = _checked(text.readline(_MAX_LINE_MIB * 2**20), path)
                if len(rest) == _MAX_LINE_MIB * 2**20:
                    raise ValueError(f"{path}: has a line over the limit of {_MAX_LINE_MIB} MiB")
                left -= len(block) + len(rest)
                if limit_mib and left < 0:
                    raise _too_large(path, limit_mib)
                # Files that were joined have a byte-order mark in the middle.
                yield (block + rest).replace("\ufeff", "")
