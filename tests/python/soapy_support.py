# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests through SoapySDR share."""

import pathlib
import shutil
import subprocess
import sys
import unittest

# SoapySDR may search the network, so it is given none.
OFFLINE = ["unshare", "--map-root-user", "--net"]


def can_go_offline():
    return bool(shutil.which("unshare")) and subprocess.run([*OFFLINE, "true"]).returncode == 0


def needs_module(name):
    patterns = [f"{folder}/SoapySDR/modules*/lib{name}Support.*" for folder in ("lib*", "lib/*")]
    if not any(any(pathlib.Path(sys.prefix).glob(pattern)) for pattern in patterns):
        return unittest.skip(f"needs SoapySDR's module for {name}")
    return unittest.skipUnless(can_go_offline(), "needs a network namespace")
