# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the version of Python, or of the package named, as this interpreter sees it."""

import importlib
import platform
import sys

name = sys.argv[1]
if name == "Python":
    print(platform.python_version())
else:
    print(importlib.import_module({"PyYAML": "yaml"}.get(name, name)).__version__)
