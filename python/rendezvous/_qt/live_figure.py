# SPDX-License-Identifier: GPL-3.0-or-later
"""A block that draws the messages that it gets."""

from __future__ import annotations

import threading
from typing import Any, Sequence

import pmt
from gnuradio import gr
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from PyQt5 import QtCore

_REFRESH_MS = 150


class LiveFigure(gr.basic_block):
    """A subclass has a method _on_PORT for each port, which runs in the block's thread."""

    def __init__(self, kind: str, ports: Sequence[str], inches: tuple[float, float]) -> None:
        super().__init__(f"rendezvous_{kind}", None, None)
        self._kind = kind
        self._lock = threading.Lock()
        for port in ports:
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), getattr(self, f"_on_{port}"))
        self.widget = FigureCanvasQTAgg(Figure(figsize=inches))
        self.widget.setMinimumSize(*(int(80 * side) for side in inches))
        self._timer = QtCore.QTimer(self.widget)
        self._timer.timeout.connect(self._redraw)
        self._timer.start(_REFRESH_MS)

    def _redraw(self) -> None:
        raise NotImplementedError

    def _read(self, message: Any, **types: type) -> dict[str, Any] | None:
        """The message, if it is a dictionary with these keys."""
        try:
            items = pmt.to_python(message)
        except (ValueError, TypeError, RuntimeError):
            return None
        is_whole = isinstance(items, dict) and all(
            isinstance(items.get(k), t) for k, t in types.items()
        )
        return items if is_whole else None

    def _drop(self, port: str) -> None:
        gr.logger(self._kind).warn(f"dropped a malformed message on port {port}")
