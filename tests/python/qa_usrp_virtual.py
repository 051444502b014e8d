# SPDX-License-Identifier: GPL-3.0-or-later
"""The virtual USRP has the real families' catches. Only gr-uhd's own blocks are used here."""

import itertools
import os
import time

import numpy as np
import pmt
from gnuradio import blocks, gr, rendezvous, uhd

import support
from usrp_support import FAMILIES

rendezvous.enable_virtual_usrp()
AIRS = itertools.count()
STREAM = uhd.stream_args("fc32", channels=[0])


def address(more, air=None, patience=0.3):
    air = next(AIRS) if air is None else air
    return f"type=virtual,air=v{os.getpid()}-{air},ppm=0,snr=60,patience={patience},{more}"


def open_both(more, rate, patience=0.3):
    text = address(more, patience=patience)
    source, sink = uhd.usrp_source(text, STREAM), uhd.usrp_sink(text, STREAM, "packet_len")
    for block in (source, sink):
        block.set_samp_rate(rate)
        block.set_center_freq(1e9)
    return source, sink


def time_tags(sink):
    tags = [gr.tag_to_python(tag) for tag in sink.tags()]
    return [(tag.offset, sum(tag.value)) for tag in tags if tag.key == "rx_time"]


def echo(source, sink, burst, seconds=0.002, after=0.6, stumbles=False):
    """What the source hears from a burst's time on, less its DC spike."""
    when = round(sink.get_time_now().get_real_secs() + after, 1)
    tags = [
        gr.tag_utils.python_to_tag((0, pmt.intern(key), value, pmt.PMT_F))
        for key, value in (
            ("packet_len", pmt.from_long(len(burst))),
            ("tx_time", pmt.make_tuple(pmt.from_uint64(int(when)), pmt.from_double(when % 1))),
        )
    ]
    flowgraph, heard = gr.top_block(), blocks.vector_sink_c()
    host = Stumble()
    flowgraph.connect(blocks.vector_source_c(burst, tags=tags), *[host] * stumbles, sink)
    rate = source.get_samp_rate()
    flowgraph.connect(source, blocks.head(8, round(rate * (0.8 + seconds))), heard)
    flowgraph.run()
    first = round((when - time_tags(heard)[0][1]) * rate)
    samples = np.array(heard.data()[first : first + round(rate * seconds)])
    return samples - samples[-100:].mean()


def tone(cycles, count=1000):
    return 0.5 * np.exp(2j * np.pi * cycles * np.arange(count))


def level_db(samples, cycles):
    return 20 * np.log10(abs(np.mean(samples * tone(-cycles, len(samples)))))


class Profiles(support.TestCase):
    def test_ids_clocks_and_the_rate_made_of_20_ms_per_s(self):
        found = {}
        for family in FAMILIES:
            source = uhd.usrp_source(address(f"profile={family}"), STREAM)
            source.set_samp_rate(20e6)
            found[family] = (
                source.get_usrp_info().get("mboard_id"),
                source.get_clock_rate(0) / 1e6,
                round(source.get_samp_rate() / 1e6, 2),
            )
        self.assertEqual(
            found,
            {
                "b2xx": ("B210", 20, 20),
                "n2x0": ("N210r4", 100, 20),
                "x3x0": ("X310", 200, 20),
                "n310": ("n310", 125, 20.83),
                "n320": ("n320", 245.76, 20.48),
                "e320": ("e320", 16, 16),
                "x410": ("x410", 245.76, 20.48),
            },
        )

    def test_only_its_own_clocks_are_taken(self):
        source = uhd.usrp_source(address("profile=x410,master_clock_rate=250e6"), STREAM)
        source.set_clock_rate(245.76e6, 0)
        self.assertEqual(source.get_clock_rate(0), 250e6)
        with self.assertRaisesRegex(RuntimeError, "master_clock_rate"):
            uhd.usrp_source(address("profile=n310,master_clock_rate=200e6"), STREAM)

    def test_a_burst_arrives_late_and_without_its_end(self):
        for more, delay, lost in (
            ("", 45, 22),
            ("latency_us=200", 1000, 22),
            ("profile=n2x0", 44, 22),
        ):
            with self.subTest(more):
                loud = np.flatnonzero(abs(echo(*open_both(more, 5e6), tone(0.1))) > 0.18)
                np.testing.assert_allclose((loud[0], loud[-1]), (delay, delay + 999 - lost), atol=1)

    def test_an_odd_divisor_droops_by_8_db_each_way(self):
        for rate, droop in ((20e6, 2 * 8.1), (25e6, 0)):
            burst = np.concatenate([tone(0.02), tone(0.375)])
            heard = echo(*open_both("profile=n2x0", rate), burst, 2e-4)
            self.assertAlmostEqual(
                level_db(heard[200:900], 0.02) - level_db(heard[1200:1900], 0.375), droop, delta=0.5
            )

    def test_an_odd_divisor_sends_images(self):
        for rate, image_db in ((20e6, -25.3), (25e6, None)):
            air = next(AIRS)
            sink = uhd.usrp_sink(
                address("profile=n2x0,serial=A,clock_offset=0", air), STREAM, "packet_len"
            )
            source = uhd.usrp_source(address("serial=B,clock_offset=0", air), STREAM)
            source.set_time_now(sink.get_time_now(), 0)
            sink.set_samp_rate(rate)
            sink.set_center_freq(1e9)
            source.set_samp_rate(1e6)
            source.set_center_freq(1e9 + (0.375 - 1) * rate - 1e5)
            heard = level_db(echo(source, sink, tone(0.375, 40000), 0.003)[200:1200], 0.1)
            # A tone in the band would give 0.5 times 0.02.
            if image_db:
                self.assertAlmostEqual(heard + 40, image_db, delta=1.5)
            else:
                self.assertLess(heard + 40, -50)

    def test_a_new_bandwidth_makes_an_n310_lose_its_gain_without_saying_so(self):
        levels = []
        for changed in (False, True):
            source, sink = open_both("profile=n310", 125e6 / 64)
            if changed:
                sink.set_bandwidth(20e6)
            self.assertEqual((source.get_center_freq(), source.get_gain()), (1e9, 37.5))
            levels.append(level_db(echo(source, sink, tone(0.1))[100:900], 0.1))
        self.assertAlmostEqual(levels[0] - levels[1], 37.5 + 32.5, delta=1)

    def test_only_an_rfnoc_port_refuses_a_second_streamer(self):
        text = address("profile=x3x0")
        first, second = (uhd.usrp_sink(text, STREAM, "packet_len") for _ in range(2))
        first.start()
        self.assertRaisesRegex(RuntimeError, "reconnect", second.start)
        del first
        self.assertTrue(second.start())
        text = address("profile=b2xx")
        sinks = [uhd.usrp_sink(text, STREAM, "packet_len") for _ in range(2)]
        self.assertEqual([sink.start() for sink in sinks], [True, True])

    def test_an_ad9361_starts_with_a_glitch_and_has_an_image_until_it_is_told_to_track(self):
        source = uhd.usrp_source(address("profile=b2xx,jam=1.0001e9"), STREAM)
        source.set_samp_rate(1e6)
        source.set_center_freq(1e9)
        for tracks, lowest, highest in ((False, -31, -29), (True, -np.inf, -40)):
            if tracks:
                source.set_auto_iq_balance(True, 0)
            heard = np.array(source.finite_acquisition(50_016))
            self.assertEqual(list(heard[:16]), [1 - 1j] * 16)
            image = level_db(heard[16:], -0.1) - level_db(heard[16:], 0.1)
            self.assertTrue(lowest < image < highest, image)

    def test_a_b2xx_is_unlocked_on_its_own_oscillator(self):
        for family, locked in (("b2xx", False), ("x3x0", True)):
            source = uhd.usrp_source(address(f"profile={family}"), STREAM)
            self.assertEqual(source.get_mboard_sensor("ref_locked", 0).to_bool(), locked)


class Stumble(gr.sync_block):
    """A host that is busy elsewhere once, for half a second."""

    def __init__(self):
        super().__init__("stumble", [np.complex64], [np.complex64])

    def work(self, inputs, outputs):
        if self.nitems_read(0) == 0:
            time.sleep(0.5)
        outputs[0][:] = inputs[0]
        return len(inputs[0])


class Time(support.TestCase):
    def gaps(self, more, stumbles=False):
        source = uhd.usrp_source(address(more, patience=200), STREAM)
        flowgraph, heard, host = gr.top_block(), blocks.vector_sink_c(), Stumble()
        flowgraph.connect(source, *[host] * stumbles, blocks.head(8, 300_000), heard)
        flowgraph.run()
        tags = time_tags(heard)
        return [b[1] - a[1] - (b[0] - a[0]) / 1e6 for a, b in zip(tags, tags[1:])]

    def test_an_rfnoc_device_takes_50_ms_to_recover(self):
        for family, gap in (("x3x0", 0.05), ("n2x0", 0.01)):
            np.testing.assert_allclose(self.gaps(f"profile={family},overflow_every=0.2"), [gap])

    def test_a_slow_host_s_first_burst_is_not_late(self):
        source, sink = open_both("", 1e6, patience=200)
        heard = echo(source, sink, tone(0.1), after=0.3, stumbles=True)
        self.assertGreater(abs(heard).max(), 0.01)

    def test_only_in_real_time_does_a_slow_host_overflow(self):
        self.assertEqual(self.gaps("profile=b2xx", stumbles=True), [])
        self.assertGreater(max(self.gaps("profile=b2xx,realtime=1", stumbles=True)), 0.15)


if __name__ == "__main__":
    support.main()
