# SPDX-License-Identifier: GPL-3.0-or-later
"""Experiments on USRPs, their self-test, and their recordings."""
