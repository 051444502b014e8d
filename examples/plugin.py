# SPDX-License-Identifier: GPL-3.0-or-later
"""Two example hopping algorithms, to copy as a start for your own.

    gr_rendezvous loopback --plugin examples/plugin.py --policy dodge
    gr_rendezvous ettr --plugin examples/plugin.py --policy stride --channels 5 --worst-case
"""

from gnuradio import rendezvous as rv


class Dodge(rv.algorithm):
    """Mostly stays on a home channel. When that channel is busy, the next one becomes home."""

    wander = 0.3
    shared_clock = True  # the hops do not repeat, and both nodes start on their home channel

    def start(self) -> None:
        self.home = 0

    def hop(self, slot: int) -> int:
        return self.ANY if self.uniform() < self.wander else self.available[self.home]

    def observe(self, slot: int, channel: int, met: bool, busy: bool) -> None:
        if busy and channel == self.available[self.home]:
            self.home = (self.home + 1) % len(self.available)


class Stride(rv.algorithm):
    """Cycles through the channels. One node moves by one channel a slot, and the other by two."""

    def start(self) -> None:
        self.period = len(self.available)
        self.first = self.draw(self.period)

    def hop(self, slot: int) -> int:
        return self.available[(self.first + (1 + self.role) * slot) % self.period]
