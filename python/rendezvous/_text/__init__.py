# SPDX-License-Identifier: GPL-3.0-or-later
"""Results in words, for the terminal, pages and print()."""
