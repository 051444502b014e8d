# SPDX-License-Identifier: GPL-3.0-or-later
"""Names the right Python to one that cannot load the module. Any Python 3 must run this file."""

import importlib
import os
import sys
from typing import Any


class WrongPython(ImportError):
    """If nothing catches it, it is printed as one line, with no traceback."""


def _print_briefly() -> None:
    before = sys.excepthook

    def hook(kind: Any, error: BaseException, traceback: Any) -> None:
        if isinstance(error, WrongPython):
            print("ImportError: {}".format(error), file=sys.stderr)
        else:
            before(kind, error, traceback)

    sys.excepthook = hook


def _load() -> None:
    try:
        for name in ("gnuradio.gr", "gnuradio.rendezvous._bindings"):
            importlib.import_module(name)
    except ImportError as error:
        # The build writes this file.
        with open(os.path.join(os.path.dirname(__file__), "interpreter.txt")) as file:
            right = file.read().strip()
        is_virtual = sys.prefix != sys.base_prefix and not right.startswith(sys.prefix)
        if os.path.realpath(sys.executable) == os.path.realpath(right) and not is_virtual:
            raise
        _print_briefly()
        text = "{} cannot load gr-rendezvous; use {}, the Python that it was built for ({})"
        cause = " ".join(str(error).split())[:200]
        raise WrongPython(text.format(sys.executable, right, cause)) from None


_load()
