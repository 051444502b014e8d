# SPDX-License-Identifier: GPL-3.0-or-later
"""What UHD says when it fails, and what is left holding a device afterwards."""

from __future__ import annotations

import contextlib
import gc
import re
import sys
import traceback
from typing import Iterator

from .._errors import setting_error

_GUIDE = 'see "From the box to the self-test" in docs/guides/two-usrps.md'
MORE_USB_MEMORY = "as root, run: echo 128 > /sys/module/usbcore/parameters/usbfs_memory_mb"


def lacks_usb_memory(error: Exception) -> bool:
    return "LIBUSB_ERROR_NO_MEM" in str(error)


def cause_of(error: Exception) -> str:
    """UHD's own words on one line, explained where they would mislead."""
    words = re.sub(r"^(\w+Error: )+", "", " ".join(str(error).split()))
    if lacks_usb_memory(error):
        return (
            f"the memory that Linux allows for USB transfers is used up ({words}); "
            f"give a smaller num_recv_frames or, {MORE_USB_MEMORY}"
        )
    return words


@contextlib.contextmanager
def blaming_args(args: str) -> Iterator[None]:
    """While a device is opened and set up, UHD's errors are about what it was asked for."""
    try:
        yield
    except RuntimeError as error:
        if "No devices found" in str(error):
            raise setting_error(
                "args",
                f"no device found for {args}. A new B2xx needs firmware and udev rules, and an "
                f"N2x0 needs an address on its network; {_GUIDE}"
            ) from None
        raise setting_error("args", cause_of(error)) from None


@contextlib.contextmanager
def releasing_devices() -> Iterator[None]:
    """Closes a run's devices now, though garbage or an exception's frames refer to them."""
    earlier = sys.exc_info()[1]
    try:
        yield
    except BaseException as error:
        link: BaseException | None = error
        while link and link is not earlier:
            traceback.clear_frames(link.__traceback__)
            link = link.__context__
        raise
    finally:
        gc.collect()
