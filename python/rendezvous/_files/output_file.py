# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that a subcommand writes, other than logs."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import tempfile


def replace_keeping_mode(new: str, path: str) -> None:
    with contextlib.suppress(OSError):  # there is no old file, or the file system has no modes
        shutil.copymode(path, new)
    os.replace(new, path)


class OutputFile:
    """Checked when it is named, and then written whole or not at all."""

    def __init__(self, flag: str, path: str, overwrite: bool) -> None:
        self.path = path
        self._directory = os.path.dirname(os.path.realpath(path))
        if os.path.basename(path) in ("", ".", "..") and not os.path.isdir(path):
            raise ValueError(f"{flag}: needs the name of a file, not {path!r}")
        if os.path.isdir(path) or not os.access(os.path.join(self._directory, ""), os.W_OK):
            cause = "" if os.path.isdir(self._directory) else ", as its folder does not exist"
            raise ValueError(f"{flag}: cannot write {path}{cause}")
        self.is_stream = os.path.exists(path) and not os.path.isfile(path)
        if os.path.isfile(path) and not overwrite:
            raise ValueError(f"{flag}: {path} exists; choose another name or add --overwrite")

    def write(self, content: str | bytes) -> None:
        data = content.encode(errors="replace") if isinstance(content, str) else content
        try:
            if self.is_stream:
                with open(self.path, "wb") as stream:
                    stream.write(data)
                return
            with tempfile.TemporaryDirectory(dir=self._directory, prefix=".") as scratch:
                with open(os.path.join(scratch, "new"), "wb") as file:
                    file.write(data)
                replace_keeping_mode(file.name, os.path.realpath(self.path))
        except OSError as error:
            cause = error.errno or errno.EIO
            raise OSError(cause, f"cannot write {self.path}: {os.strerror(cause)}") from None
