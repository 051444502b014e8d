# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads the virtual USRP into UHD."""

from __future__ import annotations

import ctypes
import os
import pathlib
import re
from typing import Sequence

from .. import _bindings as rv
from .._errors import setting_error


def enable_virtual_usrp() -> str:
    """Lets UHD find `type=virtual` devices in this process.

    Returns the folder to put in UHD_MODULE_PATH for other programs.
    """
    folder = pathlib.Path(rv.__file__).parent / "uhd_modules"
    module = folder / "libvirtual_usrp.so"
    if not module.exists():
        raise setting_error(
            "args",
            "this build has no virtual USRP; it needs Linux and -DRENDEZVOUS_VIRTUAL_USRP=ON"
        )
    ctypes.CDLL(str(module))
    return str(folder)


def parse_args(args: str) -> dict[str, str]:
    """UHD's device arguments, by key."""
    pairs = (part.partition("=") for part in args.split(",") if part.strip())
    return {key.strip(): value.strip() for key, _, value in pairs}


def is_virtual(args: str) -> bool:
    return parse_args(args).get("type") == "virtual"


def findable(args: str) -> str:
    """The arguments to give UHD, which can find the device from now on."""
    if not is_virtual(args):
        return args
    enable_virtual_usrp()
    # UHD 4.10 finds only serials that are hexadecimal, and any name.
    return re.sub(r"(^|,)\s*serial\s*=", r"\1name=", args)


def on_their_own_air(devices: Sequence[str]) -> list[str]:
    """Keeps other runs on this host away from a pair of virtual USRPs that name no air."""
    if len(devices) == 2 and all(is_virtual(a) and "air" not in parse_args(a) for a in devices):
        return [f"{args},air=process-{os.getpid()}" for args in devices]
    return list(devices)
