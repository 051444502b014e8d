// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/referee_ports.h"

#include "blocks/guarded.h"
#include "experiment/jam_choice.h"
#include "messages/messages.h"
#include "messages/slot_messages.h"
#include "messages/symbols.h"

namespace gr::rendezvous {

referee_ports::referee_ports(gr::block& block,
                             const gr::logger_ptr& logger,
                             air& medium,
                             emulator_settings settings)
    : d_block(block), d_air(medium), d_settings(std::move(settings))
{
    block.message_port_register_out(port::sync_out());
    block.message_port_register_out(port::links());
    block.message_port_register_in(port::sync_in());
    block.set_msg_handler(port::sync_in(),
                          guarded(logger, port::sync_in(), [this](const auto& received) {
                              on_sync(received);
                          }));
}

void referee_ports::start()
{
    d_sync_out.start(d_block, port::sync_out());
    d_links_out.start(d_block, port::links());
    if (!std::exchange(d_begun, true)) {
        d_sync_out.send(message::encode({ message::sync{ {}, {}, false, true } }));
        announce(0, false);
    }
}

void referee_ports::check(int port, const slot_plan& plan)
{
    if (port == 0) {
        d_first_node_id = plan.node_id;
        if (emulator_description{ d_air.model(), d_settings }.ports_differ()) {
            announce(0, false);
        }
    }
    const std::string advice =
        "connect each node's sync_out and sync_in to the emulator's";
    if (!d_sync_out.is_connected()) {
        if (plan.lockstep_slots != 0 &&
            (d_settings.nodes > 2 || d_settings.until != trial_end::pair)) {
            reject("sync",
                   "with more than two nodes, or trials that do not end at 'pair', " +
                       advice);
        }
        if (must_choose_channels(d_settings)) {
            reject("jammer",
                   "the informed jammer must know the policies of the nodes; give "
                   "jammed_channels, or " +
                       advice);
        }
        return;
    }
    if (plan.node_id != static_cast<std::uint32_t>(port + 1)) {
        reject("node_id",
               "must be " + std::to_string(port + 1) +
                   " for the node on the emulator's plan" + std::to_string(port) +
                   ", not " + std::to_string(plan.node_id));
    }
    if (plan.lockstep_slots == 0 || d_introduced.count(plan.node_id) == 0) {
        reject("sync",
               "node " + std::to_string(plan.node_id) + " lacks a wire on a sync port; " +
                   advice);
    }
}

run_description referee_ports::described(bool with_nodes)
{
    run_description run{ "", {}, emulator_description{ d_air.model(), d_settings }, {} };
    run.emulator->first_node_id = run.emulator->ports_differ() ? d_first_node_id : 0;
    if (!d_referee) {
        return run;
    }
    const std::vector<node_description>& nodes = d_referee->nodes();
    run.nodes.assign(nodes.begin(), nodes.begin() + 2);
    run.crowd.assign(nodes.begin() + 2, nodes.end());
    check_nodes(run);
    run = with_jam_chosen(std::move(run));
    if (must_choose_channels(d_settings)) {
        d_air.set_jammed(run.emulator->settings.jammed_channels);
    }
    if (!with_nodes) {
        run.nodes.clear();
        run.crowd.clear();
    }
    return run;
}

void referee_ports::announce(std::uint64_t from_trial, bool with_nodes)
{
    d_block.message_port_pub(
        port::events(),
        message::encode(message::settings_event{ from_trial, described(with_nodes) }));
}

void referee_ports::on_sync(const pmt::pmt_t& received)
{
    std::vector<message::sync> notes = message::parse_sync(received);
    try {
        for (message::sync& note : notes) {
            if (note.report && d_referee) {
                d_referee->add(std::move(*note.report), std::move(note.node));
            } else if (note.node && !note.report && !d_referee) {
                d_introduced.emplace(note.node->settings.node_id, *note.node);
                begin();
            } else if (note.finished && !d_finished) {
                throw std::runtime_error("a node has failed");
            }
        }
        rule();
    } catch (const std::exception& error) {
        if (!std::exchange(d_failed, true)) {
            message::report_failure(d_block, error.what());
        }
    }
}

// With any other ids it never begins, and check() says why.
void referee_ports::begin()
{
    std::vector<node_description> nodes;
    for (std::int64_t id = 1; id <= d_settings.nodes; id++) {
        if (d_introduced.count(id) == 0) {
            return;
        }
        nodes.push_back(d_introduced.at(id));
    }
    if (nodes.front().settings.goal != goal::meet) {
        reject("goal", "must be meet for nodes that share trials through the emulator");
    }
    for (auto node = nodes.begin() + 1; node != nodes.end(); ++node) {
        check_pair(nodes.front(), *node);
    }
    d_referee.emplace(d_settings, std::move(nodes));
    announce(0, true);
}

void referee_ports::rule()
{
    const bool is_watched = d_links_out.is_connected();
    std::vector<message::sync> answers;
    while (auto ruling = d_referee ? d_referee->rule(is_watched) : std::nullopt) {
        show_links(*ruling);
        for (const trial_record& record : ruling->records) {
            d_block.message_port_pub(
                port::events(), message::encode(message::trial_event{ 1, record, 2 }));
        }
        if (ruling->nodes_changed) {
            announce(d_referee->trial(), true);
        }
        answers.push_back({ {}, std::move(ruling->answer), false });
        if (d_referee->complete()) {
            d_finished = true;
            answers.push_back({ {}, {}, true });
        }
    }
    if (!answers.empty()) {
        d_sync_out.send(message::encode(answers));
    }
}

void referee_ports::show_links(const referee::ruling& ruling)
{
    const std::vector<std::uint64_t>& found = ruling.first_meetings;
    const std::uint64_t slot = ruling.slot.trial_slot;
    if (found.empty() ||
        (slot > 0 && std::count(found.begin(), found.end(), slot + 1) == 0)) {
        return;
    }
    std::vector<std::uint32_t> ids;
    for (const auto& [a, b] : d_referee->network().links()) {
        ids.insert(ids.end(), { a + 1, b + 1 });
    }
    d_links_out.send(dictionary()
                         .add(key::found(), message::encode_slots(found))
                         .add(key::links(), pmt::init_u32vector(ids.size(), ids))
                         .add(key::trial_slot(), slot)
                         .add(key::trial(), ruling.slot.trial)
                         .pmt());
}

} // namespace gr::rendezvous
