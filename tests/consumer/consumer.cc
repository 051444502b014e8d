// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/rendezvous/channel_emulator.h>
#include <gnuradio/rendezvous/node.h>
#include <gnuradio/rendezvous/ttr_logger.h>
#include <gnuradio/top_block.h>
#include <iostream>

int main()
{
    namespace rv = gr::rendezvous;
    const auto model = rv::channel_model::slow(4, { 0.8 }, { 0.01, 1.0 });
    const auto hopping = rv::policy::optimal(model);
    rv::node_settings settings;
    settings.trials = 200;

    const auto flowgraph = gr::make_top_block("consumer");
    const auto emulator = rv::channel_emulator::make(model);
    const auto logger = rv::ttr_logger::make();
    std::vector<rv::node::sptr> nodes;
    for (settings.node_id = 1; settings.node_id <= 2; settings.node_id++) {
        nodes.push_back(rv::node::make(hopping, settings));
    }
    for (const int i : { 0, 1 }) {
        flowgraph->connect(nodes[i], 0, emulator, i);
        flowgraph->connect(emulator, i, nodes[i], 0);
        flowgraph->msg_connect(nodes[i], "plan", emulator, "plan" + std::to_string(i));
        flowgraph->msg_connect(nodes[i], "sync_out", nodes[1 - i], "sync_in");
        flowgraph->msg_connect(nodes[i], "events", logger, "events");
    }
    flowgraph->msg_connect(emulator, "events", logger, "events");
    flowgraph->run();

    const rv::summary result = logger->summary();
    std::cout << result.trials << " trials: " << result.reason << '\n';
    return result.verdict == rv::verdict::agrees ? 0 : 1;
}
