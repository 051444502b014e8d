# SPDX-License-Identifier: GPL-3.0-or-later
"""What `send` and `receive` say to each other, in this order. The sender names nothing.

    sender:    the file's size and SHA-256
    receiver:  whether it has room; the size and SHA-256 of the part that it has
    sender:    where it begins, which is 0 unless that part is the file's start; then the bytes
    receiver:  whether the whole has the SHA-256, and has been given its name
"""

from __future__ import annotations

import contextlib
import math
import os
import stat
import struct

from .._files.output_file import OutputFile
from .._files.partial_file import PartialFile, sha256_of
from .conversation import Conversation

_VERSION = b"RVF1"
_OFFER, _PART, _START = struct.Struct("<4sQ32s"), struct.Struct("<?Q32s"), struct.Struct("<Q")
_CHUNK = 2**14
_DAMAGED = (
    "the received copy had another SHA-256 checksum and was deleted; the file may have changed "
    "during the transfer"
)


class End:
    """How far the file has come. run() may be called again, with a new link."""

    size: int | None = None
    sha256 = b""
    resumed_from = 0  # on the last link
    first_byte = math.inf  # the earliest at which any link began
    is_whole = False
    _good = 0

    def good(self, link: Conversation | None = None) -> int:
        return self._good

    def _begin_at(self, place: int) -> int:
        self.resumed_from, self.first_byte = place, min(self.first_byte, place)
        return place

    def run(self, link: Conversation) -> None:
        raise NotImplementedError

    def describe_good(self) -> str:
        raise NotImplementedError


class Sender(End):
    size: int

    def __init__(self, path: str) -> None:
        try:
            if not stat.S_ISREG(os.stat(path).st_mode):
                raise ValueError(f"{path}: is not a regular file")
            self._file = open(path, "rb", buffering=0)
            self.size = os.fstat(self._file.fileno()).st_size
            self.sha256 = sha256_of(self._file, self.size)
            if self._file.tell() < self.size or not self.size and self._file.read(1):
                raise ValueError(f"{path}: does not give its size; copy it to an ordinary file")
        except OSError as error:
            raise ValueError(f"cannot read {path}: {error.strerror}") from None
        self._path, self._is_sending = path, False

    def good(self, link: Conversation | None = None) -> int:
        if link and self._is_sending:
            confirmed = link.modem.status()["confirmed_bytes"] - _OFFER.size - _START.size
            self._good = self.resumed_from + max(confirmed, 0)
        return self._good

    def describe_good(self) -> str:
        return f"the first {self._good:,} of {self.size:,} bytes have reached the receiver"

    def run(self, link: Conversation) -> None:
        link.write(_OFFER.pack(_VERSION, self.size, self.sha256))
        has_room, kept, sha256 = _PART.unpack(link.read(_PART.size))
        if not has_room:
            raise RuntimeError("the receiver's disk has no room for the file")
        is_start = kept <= self.size and sha256_of(self._file, kept) == sha256
        place = self._begin_at(self._file.seek(kept if is_start else 0))
        self._is_sending = True
        try:
            link.write(_START.pack(place))
            while place < self.size:
                if not (data := self._file.read(min(_CHUNK, self.size - place))):
                    raise RuntimeError(f"{self._path} has become shorter since the transfer began")
                link.write(data)
                place += len(data)
            self.is_whole = link.read(1) == b"\1"
        finally:
            self.good(link)
            self._is_sending = False
        self._good = self.size if self.is_whole else 0
        if not self.is_whole:
            raise RuntimeError(_DAMAGED)


class Receiver(End):
    def __init__(self, output: str, overwrite: bool) -> None:
        if OutputFile("--output", output, overwrite).is_stream:
            raise ValueError(f"--output: {output} is not a regular file")
        if len(os.fsencode(os.path.basename(output))) > 240:
            raise ValueError("--output: its name must have at most 240 bytes")
        self._output, self._overwrite, self._kept_in = output, overwrite, ""

    def describe_good(self) -> str:
        if not self._good:
            return "no bytes are kept"
        return f"the first {self._good:,} of {self.size:,} bytes are kept in {self._kept_in}"

    def run(self, link: Conversation) -> None:
        version, size, self.sha256 = _OFFER.unpack(link.read(_OFFER.size))
        if version != _VERSION:
            raise RuntimeError(
                "the sender runs another release; run the same release of gr-rendezvous on both "
                "hosts"
            )
        self.size = size
        with contextlib.closing(PartialFile(self._output, self.sha256)) as part:
            self._kept_in, self._good = part.path, part.size()
            has_room = size <= part.room()
            link.write(_PART.pack(has_room, part.size(), part.sha256()))
            if not has_room:
                link.hang_up()
                raise RuntimeError(f"the disk has no room for the file's {size:,} bytes")
            (start,) = _START.unpack(link.read(_START.size))
            part.keep(min(start, part.size()))
            self._good = self._begin_at(part.size())
            while self._good < size and part.is_untouched():
                try:
                    part.append(link.read_some(min(_CHUNK, size - self._good)))
                finally:
                    self._good = part.size()
            is_same = self._good == size and part.sha256() == self.sha256
            if not part.is_untouched():
                self._good = 0
                raise RuntimeError(f"another program has removed or changed {part.path}")
            if not is_same:
                self._good = 0
                part.keep(0)
                link.write(b"\0")
                link.hang_up()
                raise RuntimeError(_DAMAGED)
            part.give_name(self._overwrite)
            self.is_whole = True
        link.write(b"\1")
