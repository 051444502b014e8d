# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads the virtual USRP into UHD."""

from __future__ import annotations

import ctypes
import pathlib

from .. import _bindings as rv


def enable_virtual_usrp() -> str:
    """Lets UHD find `type=virtual` devices in this process.

    Returns the folder to put in UHD_MODULE_PATH for other programs.
    """
    folder = pathlib.Path(rv.__file__).parent / "uhd_modules"
    module = folder / "libvirtual_usrp.so"
    if not module.exists():
        raise ValueError(
            "args: this build has no virtual USRP; it needs Linux and -DRENDEZVOUS_VIRTUAL_USRP=ON"
        )
    ctypes.CDLL(str(module))
    return str(folder)


def parse_args(args: str) -> dict[str, str]:
    """UHD's device arguments, by key."""
    pairs = (part.partition("=") for part in args.split(",") if part.strip())
    return {key.strip(): value.strip() for key, _, value in pairs}


def is_virtual(args: str) -> bool:
    return parse_args(args).get("type") == "virtual"
