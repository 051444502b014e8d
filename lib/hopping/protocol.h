// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/algorithm_host.h"
#include "hopping/catalogue.h"
#include "hopping/even_draws.h"

#include <algorithm>

namespace gr::rendezvous {

//! The first multiple of \p factor from \p slot on.
inline std::uint64_t multiple_from(std::uint64_t slot, std::uint64_t factor)
{
    return (slot + factor - 1) / factor * factor;
}

//! Later than any slot of a trial.
constexpr std::uint64_t no_slot = 1ULL << 62U;

//! Slots in which a node listens on one channel without a break.
struct listening {
    std::uint64_t first;
    std::uint64_t end;
    std::int64_t channel;
};

//! The timing of a real protocol. Its nodes sleep for long, so it can say when they wake.
class protocol_algorithm : public listed_algorithm, public choosy_algorithm
{
public:
    //! Called once, before start(). \throws setting_error for a parameter
    void join(algorithm_host& host);

    //! The next from \p slot on, for a node that ever listens.
    virtual listening next_listening(std::uint64_t slot) = 0;

    /*!
     * The first slot in which the node sends to that listener. If there is none, a slot
     * from the end of \p heard on, such that the node is silent between the two.
     */
    virtual std::uint64_t next_sending(const listening& heard) = 0;

    virtual double duty_cycle() const = 0;

    //! Whether start() sets a period, and the hops take no draw.
    virtual bool is_periodic() const { return true; }

    bool may_visit(std::int64_t /*channel*/) const override { return true; }

    //! Of each parameter that whole slots change by over 1%.
    const std::vector<std::string>& roundings() const { return d_roundings; }

    //! The random words that it has taken, over all trials.
    std::uint64_t words() const { return d_words; }

    //! One of this trial's, by its \p key.
    std::uint64_t word(std::uint64_t key)
    {
        d_words++;
        return d_random->bits(node().trial, 1, key);
    }

    //! If not null, an estimate's trial takes its random gaps from these.
    even_draws* spread_gaps = nullptr;

protected:
    virtual void read_parameters() = 0;

    //! For a protocol in which the first node looks, and the others send.
    bool looks() const { return d_looks; }

    //! Otherwise the node begins its schedule as the trial does.
    bool is_under_way() const { return d_is_under_way; }

    //! The parameter \p name, which is a time of \p seconds, in slots.
    std::uint64_t slots_of(const std::string& name, double seconds, std::uint64_t least);

    std::uint64_t whole_parameter(const std::string& name, double low, double high) const;

    //! Among the node's own channels; their number if it does not have this one.
    std::uint64_t place_of(std::int64_t channel) const
    {
        const std::vector<std::int64_t>& all = node().available;
        return all.size() == all_channels()
                   ? channel
                   : std::find(all.begin(), all.end(), channel) - all.begin();
    }

    const policy& hopping() const { return *d_policy; }

private:
    const policy* d_policy = nullptr;
    keyed_random* d_random = nullptr;
    bool d_looks = false;
    bool d_is_under_way = false;
    std::uint64_t d_words = 0;
    std::vector<std::string> d_roundings;
};

//! From 0 to \p count - 1, by the low half of \p bits. \p count is at most 2^32.
inline std::uint64_t scaled(std::uint64_t bits, std::uint64_t count)
{
    return (bits & UINT32_MAX) * count >> 32U;
}

} // namespace gr::rendezvous
