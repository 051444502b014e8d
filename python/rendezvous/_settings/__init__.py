# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of an experiment, which flags, scenario files and keywords share."""
