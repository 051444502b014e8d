# SPDX-License-Identifier: GPL-3.0-or-later
"""From settings to a result: exact, simulated or in loopback."""
