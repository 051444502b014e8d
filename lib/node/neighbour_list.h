// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/hearing.h"
#include "slots/slot_plan.h"

#include <map>
#include <set>
#include <utility>

namespace gr::rendezvous {

//! That a node has been found or lost, or heard far better than before.
struct neighbour_news {
    std::uint32_t listener;
    std::uint32_t node_id;
    bool present;
    std::uint32_t channel;
    double snr_db;
    double seconds; //!< of that beacon, or of the loss
};

//! The nodes that have been heard lately.
class neighbour_list
{
public:
    explicit neighbour_list(std::uint64_t timeout_slots) : d_timeout(timeout_slots) {}

    //! Takes every slot, in order.
    void hear(const slot_plan& plan, const slot_result& result)
    {
        for (const auto& [message, start, power, snr_db] : result.beacons) {
            if (message.channel == plan.channel) {
                const neighbour_news news{ plan.node_id, message.sender,
                                           true,         plan.channel,
                                           snr_db,       start / plan.sample_rate };
                if (d_ever_heard.insert(message.sender).second) {
                    d_hearings.push_back({ plan.node_id,
                                           plan.slot + 1,
                                           message.sender,
                                           slots_of_age(message.age),
                                           plan.channel,
                                           snr_db });
                }
                const auto [entry, is_new] =
                    d_heard.try_emplace(message.sender, plan.slot, news);
                entry->second.first = plan.slot;
                // A beacon that was caught in a collision has the other for its noise.
                if (is_new || snr_db > entry->second.second.snr_db + 6.0) {
                    entry->second.second = d_news.emplace_back(news);
                }
            }
        }
        if (plan.slot + 1 == d_next_mark) {
            d_hearings.push_back({ plan.node_id, d_next_mark });
            d_next_mark += 16 + d_next_mark / 4;
        }
        for (auto entry = d_heard.begin(); entry != d_heard.end();) {
            auto [slot, last] = entry->second;
            if (plan.slot - slot < d_timeout) {
                ++entry;
                continue;
            }
            last.present = false;
            last.seconds =
                static_cast<double>(plan.start_sample + plan.samples) / plan.sample_rate;
            d_news.push_back(last);
            entry = d_heard.erase(entry);
        }
    }

    std::vector<neighbour_news> take_news() { return std::exchange(d_news, {}); }
    std::vector<first_hearing> take_hearings() { return std::exchange(d_hearings, {}); }

private:
    std::uint64_t d_timeout;
    std::map<std::uint32_t, std::pair<std::uint64_t, neighbour_news>>
        d_heard; //!< its last slot, and its last news
    std::vector<neighbour_news> d_news;
    std::set<std::uint32_t> d_ever_heard;
    std::vector<first_hearing> d_hearings;
    //! A log that is cut off still shows about how long the node listened.
    std::uint64_t d_next_mark = 1;
};

} // namespace gr::rendezvous
