# SPDX-License-Identifier: GPL-3.0-or-later
"""Every combination of some settings."""
