// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/hopper.h"
#include "hopping/protocol.h"
#include "network/topology.h"
#include "slots/link_tally.h"

namespace gr::rendezvous {

/*!
 * Where all the nodes run protocols, this finds the slots in which one sends while a
 * neighbour listens on its channel. A simulator need look at no other. The cost grows
 * with how often the nodes wake, and not with how long they sleep.
 */
class sleep_skipper
{
public:
    //! Whether it suits these nodes, which are \p count hoppers in a row.
    static bool suits(const hopper* nodes, std::size_t count);

    //! The nodes and any \p tally must outlive this. Links that it has closed are left
    //! out.
    sleep_skipper(hopper* nodes,
                  const std::vector<topology::link>& links,
                  const link_tally* tally = nullptr);

    void begin(std::uint64_t trial);

    //! The first such slot from \p slot on, or else \p end. \p slot must never fall.
    std::uint64_t next(std::uint64_t slot, std::uint64_t end)
    {
        return search(slot, end, UINT64_MAX);
    }

    //! A slot before which there is none, from \p slot on. It takes little work.
    std::uint64_t quiet_until(std::uint64_t slot, std::uint64_t end)
    {
        const std::uint64_t found = search(slot, end, d_work + 256);
        return is_exhausted() ? slot : found; // such a trial need not be followed
    }

    //! Whether no node is left to hear another.
    bool is_exhausted() const { return d_heap.empty(); }

    //! In this trial, in steps that cost about as much as a slot.
    std::uint64_t work() const { return d_work; }

private:
    struct direction {
        std::uint32_t listener;
        std::uint32_t sender;
        std::uint32_t link;
        bool is_chance = false; //!< otherwise there is only none before the slot
        std::uint64_t slot = 0;
    };

    std::uint64_t search(std::uint64_t slot, std::uint64_t end, std::uint64_t most_work);
    void leap(direction& way, std::uint64_t from, std::uint64_t end);

    hopper* d_nodes;
    const link_tally* d_tally;
    std::vector<direction> d_directions;
    std::vector<direction> d_heap; //!< the earliest first
    std::uint64_t d_work = 0;
    std::uint64_t d_unchecked = 0; //!< steps since the last check_stop()
};

} // namespace gr::rendezvous
