// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/ttr_sampler.h"
#include "simulation/network_simulator.h"

namespace gr::rendezvous {

//! Walks a network's trials from biased states. Unlike a hop_walker it makes every draw,
//! since each meeting changes what is left to do.
class network_walker final : public trial_walker, private network_simulator
{
public:
    //! The nodes must have no cut-off.
    network_walker(const std::vector<node_description>& nodes,
                   const emulator_description& emulator);

    void begin(std::uint64_t trial) override;
    void walk(std::uint64_t end, weighted_trials& tally) override;
    double weight() const override { return d_importance->weight(); }
    std::uint64_t quiet_until() override
    {
        return d_skipper ? d_skipper->quiet_until(d_tally.slots(), no_slot / 4) : 0;
    }
    std::uint64_t work() const override
    {
        return d_work + (d_skipper ? d_skipper->work() : 0);
    }
    std::uint64_t other_work() const override;
    std::uint64_t offsets() const override;
    bool is_stuck() override;

private:
    bool has_dead_links();
    bool is_followed_for_good() const;

    emulator_description d_emulator;
    bool d_has_checked_links = false;
    const importance_sampler* d_importance = nullptr;
};

} // namespace gr::rendezvous
