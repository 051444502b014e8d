# SPDX-License-Identifier: GPL-3.0-or-later
"""Plug-ins that are written as users write them. hopping.h has its own version of each."""

from gnuradio import rendezvous as rv


class Counter(rv.algorithm):
    """DRSEQ, with a counter of its own."""

    def start(self):
        self.steps = [*self.available, self.IDLE, *reversed(self.available)]
        self.period, self.place = len(self.steps), -1

    def hop(self, slot):
        self.place += 1
        return self.steps[self.place % self.period]


class Rounds(rv.algorithm):
    """A round robin, a whole round at a time."""

    def start(self):
        self.period = len(self.available)

    def hop(self, slot):
        return list(self.available)


class Skipper(rv.algorithm):
    """A round robin that skips a channel for each busy slot."""

    def start(self):
        self.period, self.skipped = len(self.available), 0

    def hop(self, slot):
        return self.available[(slot + self.skipped) % self.period]

    def observe(self, slot, channel, met, busy):
        self.skipped += busy


class OneWay(rv.algorithm):
    """Nodes with odd ids only listen and the others only send, on random channels."""

    shared_clock = True

    def hop(self, slot):
        return [(self.send_only if self.role else self.listen_only)(self.ANY)] * 64
