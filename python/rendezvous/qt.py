# SPDX-License-Identifier: GPL-3.0-or-later
"""Live views of a loopback experiment, for Qt flowgraphs."""

from ._qt.dashboard import dashboard
from ._qt.network_view import network_view

__all__ = ["dashboard", "network_view"]
