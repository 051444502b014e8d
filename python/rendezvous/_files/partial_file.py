# SPDX-License-Identifier: GPL-3.0-or-later
"""A file that is being received, and gets its name only when it is whole."""

from __future__ import annotations

import contextlib
import errno
import fcntl
import hashlib
import os
import shutil
from typing import IO

from .output_file import replace_keeping_mode


def sha256_of(file: IO[bytes], size: int) -> bytes:
    """Of its first bytes."""
    digest = hashlib.sha256()
    file.seek(0)
    while data := file.read(min(size, 2**20)):
        digest.update(data)
        size -= len(data)
    return digest.digest()


class PartialFile:
    """It lies beside `output`, under a name that has the start of the whole file's digest."""

    def __init__(self, output: str, sha256: bytes) -> None:
        self._output = os.path.realpath(output) if os.path.islink(output) else output
        self.path = f"{self._output}.{sha256[:4].hex()}.part"
        flags = os.O_RDWR | os.O_CREAT | os.O_APPEND | os.O_NOFOLLOW
        mode = os.stat(output).st_mode & 0o666 | 0o600 if os.path.exists(output) else 0o666
        self._file = open(os.open(self.path, flags, mode), "a+b", buffering=0)
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise RuntimeError(f"{self.path}: another receiver is writing to it") from None
        self._size = os.fstat(self._file.fileno()).st_size

    def size(self) -> int:
        return self._size

    def is_untouched(self) -> bool:
        """Whether the path still leads to this file, and no one else has changed its size."""
        own = os.fstat(self._file.fileno())
        with contextlib.suppress(FileNotFoundError):
            return os.path.samestat(own, os.lstat(self.path)) and own.st_size == self._size
        return False

    def room(self) -> int:
        return self.size() + shutil.disk_usage(self.path).free

    def sha256(self) -> bytes:
        return sha256_of(self._file, self.size())

    def keep(self, size: int) -> None:
        self._size = self._file.truncate(size)

    def append(self, data: bytes) -> None:
        try:
            while data:
                written = self._file.write(data)
                self._size, data = self._size + written, data[written:]
        except OSError as error:
            raise OSError(error.errno, f"cannot write {self.path}: {error.strerror}") from None

    def give_name(self, overwrite: bool) -> None:
        os.fsync(self._file.fileno())
        if not overwrite and os.path.lexists(self._output):
            raise OSError(
                errno.EEXIST, f"{self._output} was created by something else during the transfer"
            )
        replace_keeping_mode(self.path, self._output)
        self._file.close()

    def close(self) -> None:
        """One that is empty goes."""
        if not self._file.closed and not self.size():
            with contextlib.suppress(FileNotFoundError):
                os.remove(self.path)
        self._file.close()
