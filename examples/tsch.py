# SPDX-License-Identifier: GPL-3.0-or-later
"""A node joins an IEEE 802.15.4 TSCH network, with the defaults of Contiki-NG.

    gr_rendezvous simulate --plugin tsch.py --policy tsch --channels 4 --rho 1 \\
        --slot-seconds 10ms --max-slots 1000000

Joining takes about 49 s on 4 channels, and 217 s on 16. Loading this plug-in replaces the built-in
algorithm tsch. The built-in one runs faster and has more parameters.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gnuradio import rendezvous as rv


class Tsch(rv.algorithm):
    """The node with role 0 is the coordinator, and the node with role 1 is joining."""

    least_gap = 1200  # slots between beacons
    most_gap = 1600
    slotframe = 7  # a beacon waits for the next slot whose number is a multiple of this
    dwell = 100  # slots for which the joining node stays on a channel
    shared_clock = True  # start() draws the coordinator's head start itself

    def start(self) -> None:
        # The trial starts at a random moment in a running network. That moment is more likely to
        # fall in a long gap between beacons than in a short one.
        self.first_number = self.draw(self.slotframe * len(self.available))
        self.due = self.draw(self.most_gap)
        while self.due >= self.gap():
            self.due = self.draw(self.most_gap)

    def gap(self) -> int:
        return self.least_gap + self.draw(self.most_gap - self.least_gap + 1)

    def hop(self, slot: int) -> Any:
        if self.role == 1:
            channels = np.take(self.available, self.draw(len(self.available), 20))
            return self.listen_only(np.repeat(channels, self.dwell))
        beacon = self.due + -(self.first_number + self.due) % self.slotframe
        self.due += self.gap()
        channel = self.available[(self.first_number + beacon) % len(self.available)]
        return np.append(np.full(beacon - slot, self.IDLE), self.send_only(channel))
