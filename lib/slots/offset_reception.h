// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "network/topology.h"
#include "slots/capture_rule.h"
#include "slots/hop_window.h"
#include "slots/reception_rule.h"

namespace gr::rendezvous {

//! What crowd_reception is for aligned nodes, for any clocks and with capture.
class offset_reception
{
public:
    struct hearing {
        std::uint32_t listener;
        topology::neighbour sender;
        std::uint64_t senders_slot;
    };

    //! \p network must outlive this.
    offset_reception(const topology& network,
                     const emulator_settings& settings,
                     const node_settings& node,
                     std::size_t channels);

    void begin(std::uint64_t trial);

    //! How many slots before and after its own a listener may hear a beacon of.
    std::uint64_t reach(std::uint64_t slot) const;

    /*!
     * The beacons that each node could hear in this slot of its own, in no order. Slots
     * must come in turn, though aligned nodes may skip some, and \p hops must have those
     * within reach(). \p links are as for crowd_reception.
     */
    const std::vector<hearing>& find(const hop_window& hops,
                                     std::uint64_t slot,
                                     const std::vector<std::uint32_t>& links);

private:
    struct beacon {
        double start; //!< in samples from the trial's
        std::uint32_t node;
        std::uint32_t overlaps; //!< how many others do
        std::uint64_t slot;
    };

    struct channel_use {
        std::vector<beacon> beacons;       //!< the latest, in order
        std::vector<std::uint32_t> viable; //!< places of those that few enough overlap
        std::uint64_t trial = 0;           //!< by their count, like the next
        std::uint64_t step = 0;
    };

    //! A link's listener is on the channel of a beacon whose slot overlaps its own.
    struct coincidence {
        std::uint32_t link;
        std::uint32_t listeners_end;
        std::int64_t senders_slot;
    };

    double slot_start(std::uint32_t node, std::int64_t slot) const
    {
        const std::int64_t elapsed = slot * d_layout.samples();
        return static_cast<double>(elapsed) + d_clocks[node].delay(elapsed);
    }
    double beacon_start(std::uint32_t node, std::int64_t slot, const hop& sent) const;
    //! The earlier of the sender's two slots that overlap the listener's. It may be -1.
    std::int64_t first_overlap(std::uint32_t listener, std::uint32_t sender) const;
    bool is_audible(const hop_window& hops,
                    std::uint32_t listener,
                    const beacon_id& sent) const;

    void on_links(const hop_window& hops, const std::vector<std::uint32_t>& links);
    bool is_taken(const hop_window& hops, std::uint32_t listener, const beacon_id& sent);

    void in_one_range(const hop_window& hops);
    void list_beacons(const hop_window& hops, std::uint64_t slot);
    channel_use& use_of(std::uint32_t channel);
    bool
    is_taken(const std::vector<beacon>& all, std::size_t place, std::uint32_t listener);

    const topology& d_network;
    emulator_settings d_settings;
    slot_layout d_layout;
    double d_per_sample;       //!< in slots
    std::size_t d_own_beacons; //!< that may overlap one which their sender hears
    capture_rule d_capture;

    std::uint64_t d_trial = 0;
    std::uint64_t d_trials = 0;
    std::uint64_t d_steps = 0;
    std::int64_t d_slot = 0;
    std::vector<node_clock> d_clocks;
    node_clock d_earliest; //!< with the least offset and the least error
    node_clock d_latest;
    std::vector<hearing> d_found;
    std::vector<beacon_id> d_others;
    std::vector<coincidence> d_together;
    std::vector<channel_use> d_channels;
    std::uint64_t d_listed = 0; //!< slots whose beacons are in those
};

} // namespace gr::rendezvous
