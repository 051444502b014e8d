// SPDX-License-Identifier: GPL-3.0-or-later
#include "agreement/referee.h"

namespace gr::rendezvous {

referee::referee(const emulator_settings& network, std::vector<node_description> nodes)
    : d_nodes(std::move(nodes)),
      d_network(network),
      d_tally(d_network, network),
      d_trials(d_nodes.front().settings, referee_id),
      d_notes(d_nodes.size())
{
}

void referee::add(slot_report report, std::optional<node_description> changed)
{
    if (report.node_id >= 1 && report.node_id <= d_notes.size()) {
        auto& notes = d_notes[report.node_id - 1];
        notes.emplace_back(std::move(report), std::move(changed));
    }
}

void referee::take(std::uint32_t node, const note& next, ruling& result)
{
    const auto& [report, changed] = next;
    result.answer.restart |= report.restart;
    result.answer.spoiled = report.spoiled ? report.spoiled : result.answer.spoiled;
    if (changed) {
        d_nodes[node] = *changed;
        result.nodes_changed = true;
    }
    for (const std::uint32_t id : report.heard) {
        const auto link = d_network.link_between(node, id - 1);
        if (link && report.heard_on && d_trials.counts(result.slot)) {
            d_tally.hear(node, { id - 1, *link }, *report.heard_on);
        }
    }
}

std::optional<referee::ruling> referee::rule(bool with_links)
{
    if (complete() || std::any_of(d_notes.begin(), d_notes.end(), [](const auto& own) {
            return own.empty();
        })) {
        return std::nullopt;
    }
    ruling result;
    result.answer.node_id = referee_id;
    result.slot.slot = d_slot++;
    d_trials.place(result.slot);
    const bool counts = d_trials.counts(result.slot);
    if (counts && result.slot.trial_slot == 0) {
        d_tally.begin();
    }
    for (std::uint32_t node = 0; node < d_notes.size(); node++) {
        take(node, d_notes[node].front(), result);
        d_notes[node].pop_front();
    }
    trial_record outcome;
    if (counts && d_tally.close_slot()) {
        d_tally.fill_in(outcome);
        result.answer.heard_on = outcome.channel;
    }
    if (counts && with_links) {
        result.first_meetings = d_tally.first_meetings();
    }
    result.records = d_trials.close(result.slot, {}, result.answer, std::nullopt);
    for (trial_record& record : result.records) {
        d_tally.fill_in(record);
    }
    return result;
}

} // namespace gr::rendezvous
