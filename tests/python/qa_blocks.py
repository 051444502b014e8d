# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks, wired by hand as a user would."""

import json

import pmt
from gnuradio import blocks, channels, gr
from gnuradio import rendezvous as rv

import support

MODEL = rv.channel_model.fast(4, 1.0, [1, 1])
UNIFORM = rv.policy.uniform(4)


def wire(first, second, model=MODEL, sync=True, on_receive=()):
    flowgraph = gr.top_block()
    nodes, emulator, logger = (first, second), rv.channel_emulator(model), rv.ttr_logger()
    flowgraph.msg_connect(emulator, "events", logger, "events")
    for index, node in enumerate(nodes):
        flowgraph.connect(
            node, (emulator, index), *([on_receive[index]] if on_receive else []), node
        )
        flowgraph.msg_connect(node, "plan", emulator, f"plan{index}")
        flowgraph.msg_connect(node, "events", logger, "events")
        if sync:
            flowgraph.msg_connect(node, "sync_out", nodes[1 - index], "sync_in")
    return flowgraph, emulator, logger


def make_node(**settings):
    return rv.node(UNIFORM, rv.node_settings(**{"trials": 20, **settings}))


class Wiring(support.TestCase):
    def test_two_nodes_at_their_defaults_do_not_share_a_hop_stream(self):
        nodes = make_node(trials=100, duplex="full"), make_node(trials=100, duplex="full")
        flowgraph, _, logger = wire(*nodes)
        flowgraph.run()
        header, *trials = support.read_lines(logger.path())
        self.assertEqual(
            {node["node_id"] for node in header["nodes"]}, {node.node_id() for node in nodes}
        )
        # In step, all would meet at once. Independent, 70 do so with a chance of 1e-20.
        self.assertLess(sum(trial["ttr"] == 1 for trial in trials), 70)

    def test_the_summary_port_gives_the_figures_so_far(self):
        flowgraph, _, logger = wire(make_node(trials=60), make_node(trials=60))
        inbox = self.listen(flowgraph, logger, "summary")
        flowgraph.run()
        last = inbox.messages[-1]
        lines = support.read_lines(logger.path())[: last["trials"] + 1]
        (self.directory / "so_far").write_text("".join(json.dumps(line) + "\n" for line in lines))
        (summary,) = rv.summarize_log("so_far")
        self.assertEqual(
            [last[key] for key in ("mean_ttr", "r_factor", "r_factor_low", "r_factor_high")],
            [summary.mean_ttr, summary.r_factor, *summary.r_factor_ci95],
        )

    def test_a_node_can_be_built_from_its_three_blocks(self):
        settings = rv.node_settings(trials=30, node_id=1)
        scheduler, source, detector = (
            rv.hop_scheduler(UNIFORM, settings),
            rv.beacon_source(),
            rv.beacon_detector(),
        )
        peer, emulator, logger = (
            make_node(trials=30, node_id=2),
            rv.channel_emulator(MODEL),
            rv.ttr_logger(),
        )
        flowgraph, sent = gr.top_block(), blocks.vector_sink_c()
        flowgraph.connect(source, (emulator, 0), detector)
        flowgraph.connect(source, sent)
        flowgraph.connect(peer, (emulator, 1), peer)
        for connection in [
            (scheduler, "plan", source, "plan"),
            (scheduler, "plan", detector, "plan"),
            (scheduler, "plan", emulator, "plan0"),
            (peer, "plan", emulator, "plan1"),
            (detector, "result", scheduler, "result"),
            (scheduler, "events", logger, "events"),
            (scheduler, "sync_out", peer, "sync_in"),
            (peer, "sync_out", scheduler, "sync_in"),
        ]:
            flowgraph.msg_connect(*connection)
        flowgraph.run()
        self.assertEqual(
            support.read_lines(logger.path())[1:], self.measure(MODEL, UNIFORM, trials=30)[1]
        )
        self.assertIsNone(logger.summary().ettr)

        tags = {
            pmt.to_python(tag.key): pmt.to_python(tag.value)
            for tag in sent.tags()
            if tag.offset == 804
        }
        self.assertEqual(tags["packet_len"], 804)
        self.assertIn(round(sum(tags["tx_time"]) * 1e6), [3400 + 23 + 850 * k for k in range(4)])

    def test_the_emulator_gives_the_detector_nothing_but_samples(self):
        flowgraph, emulator, _ = wire(make_node(), make_node())
        received = blocks.vector_sink_c()
        flowgraph.connect((emulator, 0), received)
        flowgraph.run()
        self.assertGreater(len(received.data()), 20 * 3400)
        self.assertEqual(len(received.tags()), 0)

    def test_stock_blocks_may_sit_in_the_receive_path(self):
        stock = [channels.channel_model(frequency_offset=0.01), blocks.multiply_const_cc(1e-3)]
        flowgraph, _, logger = wire(
            make_node(trials=100, node_id=1), make_node(trials=100, node_id=2), on_receive=stock
        )
        flowgraph.run()
        self.assertEqual(
            support.read_lines(logger.path())[1:], self.measure(MODEL, UNIFORM, trials=100)[1]
        )

    def test_nodes_on_different_networks_never_meet(self):
        flowgraph, _, logger = wire(make_node(max_slots=20), make_node(max_slots=20, network_id=7))
        flowgraph.run()
        self.assertEqual(logger.summary().censored, 20)

    def test_a_mistake_in_the_wiring_ends_the_run_with_its_cause(self):
        small = rv.channel_model.fast(2, 1.0, [1, 1])
        for cause, (flowgraph, _, logger) in {
            "node_id": wire(make_node(node_id=5), make_node(node_id=5)),
            "duplex": wire(make_node(), make_node(duplex="full")),
            "sync": wire(make_node(), make_node(), sync=False),
            "channels": wire(make_node(), make_node(), model=small),
        }.items():
            with self.subTest(cause):
                flowgraph.run()
                self.assertRaisesRegex(RuntimeError, f"^{cause}:", logger.summary)


class Arguments(support.TestCase):
    def test_bad_arguments_raise_value_error_with_their_name(self):
        for name, make in [
            ("rho", lambda: rv.channel_model.slow(3, float("nan"), [0.1, 1])),
            ("omega", lambda: rv.channel_model.markov(3, 0.9, -0.5, [0.1, 1])),
            ("channels", lambda: rv.policy.uniform(0)),
            ("p", lambda: rv.policy([0.5, 0.6])),
            ("p", lambda: rv.loopback(MODEL, rv.policy.uniform(3), rv.node_settings())),
            ("duplex", lambda: rv.node_settings(duplex="both")),
            ("seed", lambda: rv.node_settings(seed=-1)),
            ("lead_slots", lambda: rv.node_settings(lead_slots=0)),
            ("snr_db", lambda: rv.emulator_settings(snr_db=float("nan"))),
        ]:
            self.assertRaisesRegex(ValueError, f"^{name}:", make)
        self.assertRaisesRegex(TypeError, "^trails:", rv.node_settings, trails=5)

    def test_a_logger_that_never_runs_leaves_the_disk_as_it_was(self):
        old = self.directory / "old.jsonl"
        old.write_text("precious")
        self.assertRaises(FileExistsError, rv.ttr_logger, old)
        rv.ttr_logger(old, overwrite=True)
        rv.ttr_logger("new.jsonl")
        self.assertEqual(list(self.directory.iterdir()), [old])
        self.assertEqual(old.read_text(), "precious")


if __name__ == "__main__":
    support.main()
