# SPDX-License-Identifier: GPL-3.0-or-later
"""Two nodes that hold a link, and numbered payloads to send over it."""

import numpy as np
import pmt
from gnuradio import gr
from gnuradio import rendezvous as rv

import support

SAMPLES_PER_BIT = 8


def bits_of(number):
    return np.random.default_rng(number).integers(2, size=300).tolist()


def pdu(number):
    """Differential BPSK, which needs no carrier phase."""
    symbols = 0.5 * np.cumprod([1] + [1 - 2 * bit for bit in bits_of(number)])
    samples = np.repeat(symbols, SAMPLES_PER_BIT).astype(np.complex64)
    return pmt.cons(pmt.to_pmt({"number": number}), pmt.to_pmt(samples))


def demodulate(samples):
    symbols = np.reshape(samples, (-1, SAMPLES_PER_BIT)).mean(axis=1)
    return ((symbols[1:] * symbols[:-1].conj()).real < 0).astype(int).tolist()


def links(count):
    return lambda messages: sum(message["linked"] for message in messages) >= count


class End:
    """A node, with what it says and a way to give it data."""

    def __init__(self, test, flowgraph, node):
        self.node, self.sender = node, support.Outbox()
        flowgraph.msg_connect(self.sender, "out", node, "data_in")
        self.link, self.data, self.dropped = (
            test.listen(flowgraph, node, port) for port in ("link", "data_out", "dropped")
        )


class LinkTest(support.TestCase):
    def two_ends(self, channels=4, **settings):
        self.flowgraph = gr.top_block()
        self.settings = rv.node_settings(goal="hold", **settings)
        policy = rv.policy.uniform(channels)
        self.ends = [
            End(self, self.flowgraph, rv.node(policy, self.settings.replace(node_id=node_id)))
            for node_id in (1, 2)
        ]
        return [end.node for end in self.ends]

    def wait_for_link(self, count):
        """Returns its channel."""
        first, second = (end.link.wait_for(links(count))[-1]["channel"] for end in self.ends)
        self.assertEqual(first, second)
        return first

    def exchange(self, numbers):
        """Each payload arrives intact, once and in order, in both directions."""
        before = [len(end.data.messages) for end in self.ends]
        for sign, end in zip((0, 1000), self.ends):
            end.sender.send([pdu(sign + number) for number in numbers])
        for sign, end, count in zip((1000, 0), self.ends, before):
            arrived = end.data.wait_for(lambda all: len(all) >= count + len(numbers))[count:]
            self.assertEqual(
                [demodulate(samples) for _, samples in arrived],
                [bits_of(sign + number) for number in numbers],
            )
            self.assertAlmostEqual(np.abs(arrived[0][1]).mean(), 0.5, delta=0.06)
