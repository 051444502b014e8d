# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints where under the prefix given this Python looks for packages, if it does at all."""

import os
import site
import sys

for directory in [*site.getsitepackages(), site.getusersitepackages()]:
    relative = os.path.relpath(directory, sys.argv[1])
    if relative.startswith("lib"):
        print(relative)
        break
