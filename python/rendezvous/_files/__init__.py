# SPDX-License-Identifier: GPL-3.0-or-later
"""Scenarios, tables, recordings and logs."""
