// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/distribution_base.h"
#include "analysis/sequence_player.h"
#include "model/checks.h"

namespace gr::rendezvous {
namespace {

void check_node_case(const node_case& node, std::size_t channels)
{
    std::vector<std::int64_t> all(channels);
    std::iota(all.begin(), all.end(), 0);
    const auto& own = node.available;
    if (own.empty() || !std::is_sorted(own.begin(), own.end()) ||
        !std::includes(all.begin(), all.end(), own.begin(), own.end())) {
        reject("available", "must list some of the channels, ascending");
    }
    std::vector<std::int64_t> labels = node.labels;
    std::sort(labels.begin(), labels.end());
    if (!labels.empty() && labels != all) {
        reject("labels", "must be empty, or list every channel once");
    }
}

} // namespace

std::vector<std::vector<std::int64_t>>
replay_hops(const policy& hopping, int role, const node_case& node, std::size_t slots)
try {
    check_range("role", role, 0, 1);
    check_range("slots", static_cast<double>(slots), 1, 1e8);
    check_node_case(node, hopping.channels());
    work_meter work({});
    work.begin(infinity);
    sequence_player player(hopping, role, work);
    if (player.start(node) != node.draws) {
        reject("draws", "are not values that " + hopping.name() + " can draw in start()");
    }
    const bool is_whole = player.is_custom();
    const hop_table table = is_whole ? player.tabulate() : player.play(node.slot, slots);
    std::vector<std::vector<std::int64_t>> radios;
    for (const hop_list& hops : table.radios) {
        std::vector<std::int64_t>& codes = radios.emplace_back(slots);
        for (std::size_t t = 0; t < slots; t++) {
            codes[t] = unpacked(hops[is_whole ? table.place_of(node.slot + t) : t]);
        }
    }
    return radios;
} catch (const draws_as_it_runs&) {
    reject("policy",
           hopping.name() + " draws as it runs, so its cases cannot be listed; draw "
                            "random numbers only in start()");
}

} // namespace gr::rendezvous
