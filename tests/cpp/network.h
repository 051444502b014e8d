// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "node/node_controller.h"
#include "slots/reception_rule.h"

#include <functional>

namespace gr::rendezvous::test {

//! Nodes that share nothing but a slot-level medium. Their ids count from 1.
class network
{
public:
    struct radio {
        node_controller node;
        double start;       //!< of its first sample, on the medium's clock
        double pace = 1.0;  //!< the length of its samples
        double delay = 0.0; //!< by which it stamps what it hears late
        std::vector<slot_plan> plans = {};
        std::size_t closed = 0;
        std::vector<trial_record> records = {};
        std::vector<std::vector<gr_complex>> data = {}; //!< that fell wholly in a slot

        double time_of(std::int64_t sample) const
        {
            return start + pace * static_cast<double>(sample);
        }
        double now() const { return time_of(plans[closed].start_sample); }
    };

    //! \p offsets are in slots. There may be \p terms for each node.
    network(const std::vector<double>& offsets,
            const policy& hopping,
            node_settings given,
            const std::vector<std::shared_ptr<air_terms>>& terms = {})
        : settings(given)
    {
        for (const double offset : offsets) {
            given.node_id++;
            const auto own =
                terms.empty() ? std::make_shared<air_terms>() : terms[radios.size()];
            radio& added = radios.emplace_back(
                radio{ node_controller(hopping, given, own),
                       std::round(offset * static_cast<double>(given.slot_samples())) });
            while (added.plans.size() < static_cast<std::size_t>(given.lead_slots)) {
                added.plans.push_back(added.node.plan());
            }
        }
    }

    //! Closes slots in order of time until \p done, or for \p slots slots of each node.
    bool run(
        std::size_t slots, const std::function<bool()>& done = [] { return false; })
    {
        for (std::size_t step = 0; step < slots * radios.size() && !done(); step++) {
            const auto earlier = [](const radio& a, const radio& b) {
                return std::pair(a.node.complete(), a.now()) <
                       std::pair(b.node.complete(), b.now());
            };
            close_slot(
                static_cast<int>(std::min_element(radios.begin(), radios.end(), earlier) -
                                 radios.begin()));
        }
        return done();
    }

    bool paired(int a, int b) const
    {
        const auto first = radios[a].node.link();
        const auto second = radios[b].node.link();
        return first && second && first->channel == second->channel &&
               first->peer_id == b + 1U && second->peer_id == a + 1U;
    }

    bool run_until_paired(int slots)
    {
        return run(slots, [this] { return paired(0, 1); });
    }

    const node_settings settings;
    std::vector<radio> radios;
    std::function<bool(int listener, const slot_plan& sent)> gets_through =
        [](int /*listener*/, const slot_plan& /*sent*/) { return true; };
    //! Called before a node is given a slot's result.
    std::function<void(int index, const slot_plan& plan)> on_slot =
        [](int /*index*/, const slot_plan& /*plan*/) {};

private:
    void listen(int index, const radio& other, slot_result& result)
    {
        radio& own = radios[index];
        const slot_plan& plan = own.plans[own.closed];
        for (std::size_t k = other.closed > 3 ? other.closed - 3 : 0;
             k < other.plans.size();
             k++) {
            const slot_plan& sent = other.plans[k];
            const double at =
                (other.time_of(sent.start_sample + sent.beacon_start) - own.now()) /
                    own.pace +
                own.delay - static_cast<double>(plan.delay);
            const auto beacon = reception_rule::arrive(
                { plan.channel, settings.slot_samples(), {}, plan.deaf },
                { sent.channel, 0, 0, {} },
                at);
            if (!sent.beacon || !beacon || !beacon->is_audible ||
                !gets_through(index, sent)) {
                continue;
            }
            result.beacons.push_back(
                { unpack(*sent.beacon), at + static_cast<double>(plan.start_sample) });
            if (sent.data_samples > 0 &&
                at + static_cast<double>(sent.burst_samples() - plan.samples) <= 0) {
                own.data.push_back(sent.data);
            }
        }
    }

    void close_slot(int index)
    {
        radio& own = radios[index];
        const slot_plan plan = own.plans[own.closed];
        on_slot(index, plan);
        slot_result result{ plan.slot, plan.channel, {} };
        for (const radio& other : radios) {
            if (&other != &own) {
                listen(index, other, result);
            }
        }
        own.node.hear(result);
        for (const trial_record& record : own.node.close(std::nullopt)) {
            own.records.push_back(record);
        }
        own.plans.push_back(own.node.plan());
        own.closed++;
    }
};

inline beacon_kind kind_of(const slot_plan& plan) { return unpack(*plan.beacon).kind; }

//! Nodes that hop uniformly, and hold a link once they have one.
inline network holders(const std::vector<double>& offsets,
                       int channels,
                       unsigned seed,
                       int lead = 2,
                       int mini_slots = 4,
                       int keepalive = 0)
{
    node_settings settings;
    settings.goal = goal::hold;
    settings.seed = seed;
    settings.lead_slots = lead;
    settings.mini_slots = mini_slots;
    settings.keepalive_slots = keepalive;
    return { offsets, policy::uniform(channels), settings };
}

} // namespace gr::rendezvous::test
