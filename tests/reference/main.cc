// SPDX-License-Identifier: GPL-3.0-or-later
// Answers each line of JSON on standard input with one on standard output.
#include "solve.h"

#include <nlohmann/json.hpp>
#include <iostream>

namespace reference {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(node_setup,
                                   algorithm,
                                   parameters,
                                   p,
                                   ranking,
                                   steps,
                                   available,
                                   radios,
                                   shared_clock,
                                   random_start)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(band_move, to, chances)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(band_state, r, move)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(setup,
                                   channels,
                                   states,
                                   moves,
                                   busy_below,
                                   nodes,
                                   sets,
                                   private_labels,
                                   lead_slots,
                                   false_alarm,
                                   missed_busy,
                                   half_duplex,
                                   mini_slots,
                                   beacon_samples,
                                   guard_samples,
                                   slot_offset,
                                   drift,
                                   random_offsets,
                                   neighbours,
                                   capture,
                                   until,
                                   link_share,
                                   jammer,
                                   jammed,
                                   jam_slots,
                                   jammed_channels)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(answer, survival, trials, mean, never_meet)

} // namespace reference

int main()
try {
    for (std::string line; std::getline(std::cin, line);) {
        const auto asked = nlohmann::json::parse(line);
        std::cout << nlohmann::json(
                         reference::solve(asked.at("setup").get<reference::setup>(),
                                          asked.at("horizon"),
                                          asked.at("work"),
                                          asked.at("seed")))
                  << std::endl;
    }
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
