# SPDX-License-Identifier: GPL-3.0-or-later
"""The end of a program that Companion generated."""

from __future__ import annotations

import atexit
import sys

from .. import _bindings as rv


def report_at_exit(logger: rv.ttr_logger | rv.packet_modem, set_status: bool = False) -> None:
    """Prints the logger's summary, or why its run failed, as the program ends.

    With `set_status`, the program's exit status after a run that failed is 1. A packet modem
    has already reported its transfer, so for one of those it only sets the status.
    """

    def report() -> None:
        if isinstance(logger, rv.packet_modem):
            if set_status and logger.status()["error"]:
                rv._fail_at_exit()
        elif error := logger.error():
            print(error)
            if set_status:
                rv._fail_at_exit()
        elif (summary := logger.summary()).settings or not hasattr(sys, "last_value"):
            print(summary)  # unless an exception has already said why there is none

    atexit.register(report)
