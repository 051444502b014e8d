// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "emulation/band_view.h"
#include "emulation/radio_path.h"
#include "network/jam_schedule.h"
#include "network/topology.h"
#include "slots/burst_feed.h"
#include "slots/capture_rule.h"
#include "slots/reception_rule.h"
#include "slots/slot_stamp.h"

#include <deque>

namespace gr::rendezvous {

/*!
 * The medium between the nodes. It takes their plans and bursts, and renders what
 * each receives, a slot at a time. A stream holds only the channel that its node is on,
 * so the cost does not depend on the number of channels.
 *
 * Channel states follow the trials and slots of a link's first node. Nodes that share
 * their trials begin each one at their offsets, and drift apart from there.
 */
class air
{
public:
    air(const channel_model& model, const emulator_settings& settings);

    //! Takes effect with the next trial, or at once while a link is held.
    void set_model(const channel_model& model) { d_next_model = model; }

    /*!
     * Returns whether a new model takes effect with this plan.
     * \throws std::invalid_argument if the plan cannot be carried out
     */
    bool add_plan(int node, const slot_plan& plan);

    //! Gives the informed jammer its channels, for the slots that are yet to be jammed.
    void set_jammed(const std::vector<std::int64_t>& channels);

    //! Moves the jammer through the slots that all nodes have planned. Call it after
    //! adding plans.
    void jam();

    int nodes() const { return static_cast<int>(d_nodes.size()); }

    //! For the node's bursts, which may come before their plans. Call claim_bursts()
    //! after adding to it.
    burst_feed& bursts(int node) { return d_nodes[node].feed; }
    void claim_bursts(int node);

    //! Whether the node has planned a burst that has not all arrived.
    bool awaits_samples(int node) const;

    //! How many of its slots, from the first, have their plans and their bursts.
    std::uint64_t slots_sent(int node) const
    {
        const timeline& line = d_nodes[node];
        return line.complete == 0 ? 0 : line.slots[line.complete - 1].plan.slot + 1;
    }

    //! Whether all that the node can hear in its next slot has arrived.
    bool can_render(int node) const;

    //! For a node that senses: what the model says of the slot that it is to receive
    //! next.
    std::optional<busy_mark> sense(int node);

    slot_stamp render(int node, std::vector<gr_complex>& samples);

    //! All channels during the slot that node 0 is to receive next.
    void render_band(band_view& band, std::vector<gr_complex>& samples);

    /*!
     * Stops waiting for the bursts that the node has planned.
     * \throws std::invalid_argument if its later ones cannot be found
     */
    void give_up_bursts(int node);

    //! Whether the node has planned a slot that it has not received.
    bool has_plans(int node) const
    {
        return d_nodes[node].rendered < d_nodes[node].slots.size();
    }

    //! r of the first \p count channels in the slot of node 0's latest plan.
    std::vector<float> chances(const slot_plan& plan, std::size_t count);

    const channel_model& model() const { return d_path->model(); }

private:
    struct slot_entry {
        slot_plan plan;
        node_clock clock;
        double delay; //!< of the slot's start by a perfect clock, in samples
        bool retuned;
        std::shared_ptr<radio_path> path;
        std::vector<gr_complex> burst;
        bool is_jammed = false;
    };

    struct timeline {
        std::deque<slot_entry> slots;
        std::size_t complete = 0; //!< leading slots that have their bursts
        std::size_t rendered = 0; //!< leading slots that have been received
        burst_feed feed;
        std::optional<std::uint32_t> channel;
        std::size_t jammed = 0; //!< leading slots that the jammer has been through
    };

    struct arrival {
        int sender;
        const slot_entry* slot;
        double start;
    };

    //! How much later \p slot starts than \p origin, in samples.
    static double lateness(const slot_entry& slot, const slot_entry& origin);

    void check(const slot_plan& plan, std::int64_t elapsed) const;
    void find_arrivals(int node, const slot_entry& listener);
    //! Leaves out the arrivals that are lost in collisions.
    void collide(int node, const slot_entry& listener);
    void add_burst(int node,
                   const slot_entry& listener,
                   const arrival& beacon,
                   std::vector<gr_complex>& samples);
    void note_loss(const slot_plan& plan);
    void forget_past();

    emulator_settings d_settings;
    capture_rule d_capture;
    std::shared_ptr<radio_path> d_path;
    std::optional<channel_model> d_next_model;
    noise_pool d_noise;
    keyed_random d_random;
    topology d_network;
    jam_schedule d_jammer;
    std::vector<timeline> d_nodes;
    std::vector<arrival> d_arrivals;
    std::int64_t d_lost_before = 0;
    std::vector<gr_complex> d_echoed;
    std::vector<gr_complex> d_arriving;
};

} // namespace gr::rendezvous
