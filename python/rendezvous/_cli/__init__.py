# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_rendezvous command."""
