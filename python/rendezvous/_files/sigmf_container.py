# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the two files of a SigMF recording, in a folder or in an archive."""

from __future__ import annotations

import contextlib
import lzma
import os
import tarfile
import zipfile
from typing import IO, Callable, Iterator, NamedTuple

from .text_file import reading

META, DATA = ".sigmf-meta", ".sigmf-data"
_ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")


class Container(NamedTuple):
    meta: str  # the name to open
    size: Callable[[str], int | None]  # None if there is no such file
    open: Callable[[str], IO[bytes]]


def is_sigmf(name: str) -> bool:
    """A file of samples is, if it has metadata beside it."""
    if name.endswith((META, DATA, ".sigmf-collection", *_ARCHIVES)):
        return True
    is_text = name.lower().endswith((".csv", ".tsv", ".txt", ".gz"))
    beside = [name + suffix for suffix in (META, *_ARCHIVES)]
    return any(
        map(os.path.isfile, beside + ([os.path.splitext(name)[0] + META] if not is_text else []))
    )


def _only_recording(path: str, names: list[str]) -> str:
    # macOS adds a ._NAME beside each file.
    metas = [n for n in names if n.endswith(META) and not os.path.basename(n).startswith("._")]
    if len(metas) != 1:
        advice = "; unpack it and name one" if metas else ""
        raise ValueError(f"{path}: holds {len(metas)} recordings{advice}")
    return metas[0]


@contextlib.contextmanager
def _archive(path: str) -> Iterator[Container]:
    try:
        if path.endswith(".zip"):
            with zipfile.ZipFile(path) as zipped:
                sizes = {member.filename: member.file_size for member in zipped.infolist()}
                yield Container(_only_recording(path, list(sizes)), sizes.get, zipped.open)
            return
        with tarfile.open(path) as tar:

            def member(name: str) -> IO[bytes]:
                file = tar.extractfile(name)
                assert file
                return file

            sizes = {entry.name: entry.size for entry in tar if entry.isfile()}
            yield Container(_only_recording(path, list(sizes)), sizes.get, member)
    except (tarfile.TarError, zipfile.BadZipFile, lzma.LZMAError, RuntimeError):
        raise ValueError(f"{path}: is not an archive, or is cut short or damaged") from None


def _meta_beside(name: str) -> str:
    """Whichever of its files `name` is, or what their names begin with."""
    if name.endswith(".sigmf-collection"):
        raise ValueError(f"{name}: is a collection; name one of its recordings")
    for meta in (name.removesuffix(META) + META, os.path.splitext(name)[0] + META):
        if os.path.exists(meta):
            return meta
    if os.path.isfile(name):
        raise ValueError(f"{name}: has no SigMF metadata; {os.path.basename(meta)} is missing")
    return name.removesuffix(META).removesuffix(DATA) + META


@contextlib.contextmanager
def open_container(name: str) -> Iterator[tuple[str, Container]]:
    """Also gives the path to name in an error."""
    archives = [name] if name.endswith(_ARCHIVES) else []
    if not os.path.exists(name + META):
        archives += [name + suffix for suffix in _ARCHIVES if os.path.isfile(name + suffix)]
    if archives:
        with reading(archives[0]), _archive(archives[0]) as container:
            yield archives[0], container
        return
    meta = _meta_beside(name)
    with reading(meta):
        yield meta, Container(
            meta,
            lambda path: os.path.getsize(path) if os.path.isfile(path) else None,
            lambda path: open(path, "rb"),
        )
