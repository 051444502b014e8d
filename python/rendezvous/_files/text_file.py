# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the text files that users write."""

from __future__ import annotations

import codecs
import re

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_text(path: str, limit_mib: int) -> str:
    """The file's text, with newlines as "\\n". Raises ValueError with the cause."""
    try:
        with open(path, "rb") as file:
            data = file.read(limit_mib * 2**20 + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit_mib * 2**20:
        raise ValueError(f"{path}: is larger than the limit of {limit_mib} MiB")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    # Values are ASCII, so a legacy code page can only touch comments and titles.
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise ValueError(f"{path}: is not text; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def without_comments(text: str) -> list[str]:
    """The lines, cut at any # that is not a spreadsheet's error value."""
    return re.sub(r"#(?!DIV/0|N/A|NAME|NULL|NUM|REF|VALUE).*", "", text).split("\n")
