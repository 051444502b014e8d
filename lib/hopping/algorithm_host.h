// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/hop.h"
#include "model/keyed_random.h"

#include <gnuradio/rendezvous/node_settings.h>
#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

//! A value drawn in start(), and how many it could have had.
struct choice {
    std::uint64_t value;
    std::uint64_t count;
};

//! An algorithm that leaves some of its available channels out.
class choosy_algorithm
{
public:
    virtual ~choosy_algorithm() = default;
    virtual bool may_visit(std::int64_t channel) const = 0;

    //! In each slot, if one radio's hops are independent draws.
    virtual std::optional<double> chance_of(std::int64_t /*channel*/) const { return {}; }
};

//! An algorithm whose period is made of rounds, with no lead-in. Declaring that only
//! makes a worst case quicker.
class round_algorithm
{
public:
    virtual ~round_algorithm() = default;
    virtual std::uint64_t round_slots() const = 0;

    //! The place, among the draws of start(), of one that only shifts the hops by whole
    //! rounds. No draw's count may depend on another's value.
    virtual std::size_t shifting_draw() const = 0;
};

//! A custom algorithm whose hops are cheap, except for some costly calls that make them.
class RENDEZVOUS_API batched_algorithm
{
public:
    virtual ~batched_algorithm();
    //! The numbers that it keeps from call to call, as text.
    virtual std::string kept_numbers() = 0;

    std::uint64_t batches = 0; //!< made so far
};

class protocol_algorithm;

//! Whether a node is at a random slot of its period as a trial begins. A node that is
//! \p earlier began before its peer.
inline bool begins_at_random(const policy& hopping, bool earlier)
{
    return hopping.random_start() || (earlier && !hopping.shared_clock());
}

//! Runs one node's algorithm: gives it its channels and its draws, and checks its hops.
class algorithm_host
{
public:
    //! \p hopping must not be blind. \p place counts the nodes from 0, by their ids.
    algorithm_host(policy hopping, const node_settings& settings, int place);
    algorithm_host(const algorithm_host&) = delete;
    algorithm_host& operator=(const algorithm_host&) = delete;

    /*!
     * \param script if given, the values of the draws in start(). Any that it lacks are
     *        added as 0, and it is left with the values and counts that were used.
     */
    void start(std::uint64_t trial, std::vector<choice>* script = nullptr);

    //! Takes these in place of the channels and the labels that each trial would draw.
    //! \p labels are by channel, or empty.
    void fix(std::vector<std::int64_t> available, std::vector<std::int64_t> labels = {});

    //! See channel_of() and mode_of(). Unlike the algorithm, callers never see a label.
    //! \throws std::runtime_error if the node does not have the channel
    std::int64_t hop(std::uint64_t slot, std::int64_t radio = 0)
    {
        const std::int64_t code = d_view.radios == 1
                                      ? d_algorithm->hop(slot)
                                      : d_algorithm->hop_radio(slot, radio);
        return has_label(code) && d_labels.empty() ? code : translate(code);
    }

    //! What algorithm::any stands for in this slot.
    std::int64_t any_channel(std::uint64_t slot, std::int64_t radio = 0)
    {
        d_keyed_draws++;
        d_fillers_drawn++;
        return d_available[d_fillers.bits(d_view.trial, 2 + radio, slot) %
                           d_available.size()];
    }

    //! What the algorithm calls a channel, or algorithm::idle.
    std::int64_t label_of(std::int64_t channel) const
    {
        return d_labels.empty() || channel < 0 ? channel : d_labels.at(channel);
    }

    //! A random slot of the period, or 0 if there is none.
    std::uint64_t random_phase()
    {
        return d_period == 0 ? 0
                             : d_lead_in + d_stream.bits(d_view.trial, 0, 0) % d_period;
    }

    //! For an estimate. As \p number rises, this takes each slot of the period in turn,
    //! in a scattered order, counted from \p shift.
    std::uint64_t listed_phase(std::uint64_t number, std::uint64_t shift);

    //! How many numbers draw() has given in this trial.
    std::uint64_t stream_position() const { return d_draws; }
    void set_stream_position(std::uint64_t draws) { d_draws = draws; }

    const policy& hopping() const { return d_policy; }
    algorithm& instance() { return *d_algorithm; }
    //! Null unless the algorithm is one, and has been started.
    protocol_algorithm* protocol() const { return d_protocol; }
    int place() const { return d_place; }
    const node_view& view() const { return d_view; }
    //! The node's own in this trial, ascending, and with no labels.
    const std::vector<std::int64_t>& channels() const { return d_available; }
    std::uint64_t period() const { return d_period; }
    std::uint64_t lead_in() const { return d_lead_in; }

    //! Whether this trial has had a draw that a script does not fix.
    bool has_drawn_freely() const { return d_drawn_freely; }

    //! Which of how many sequences the draws so far have chosen. Empty if those are too
    //! many, or if the hops depend on more than draw().
    std::optional<choice> sequence_drawn() const { return d_sequence; }

    //! Grows with each random number that is used, a random channel's included.
    std::uint64_t draws() const { return d_draws + d_keyed_draws; }

    //! The same, without the random channels.
    std::uint64_t own_draws() const { return draws() - d_fillers_drawn; }

    //! Those that are not from draw(), over all trials.
    std::uint64_t keyed_draws() const { return d_keyed_draws; }

    //! Empty unless the algorithm is a batched_algorithm that has been started.
    std::optional<std::uint64_t> batches() const
    {
        return d_batched != nullptr ? std::optional(d_batched->batches) : std::nullopt;
    }

    //! Empty in the same cases.
    std::string kept_numbers() const
    {
        return d_batched != nullptr ? d_batched->kept_numbers() : "";
    }

    bool has_channel(std::int64_t channel) const { return has_label(label_of(channel)); }

    //! False for a channel that is sure not to be visited in this trial.
    bool may_visit(std::int64_t channel) const;

    //! See choosy_algorithm.
    std::optional<double> chance_of(std::int64_t channel) const;

private:
    friend class algorithm;
    friend class protocol_algorithm;

    bool has_label(std::int64_t label) const
    {
        return static_cast<std::uint64_t>(label) < d_is_available.size() &&
               d_is_available[label] != 0;
    }

    std::int64_t translate(std::int64_t code) const;
    void show_channels();
    void draw_available(const random_sets& sets);
    std::uint64_t draw(std::uint64_t count);
    void draw(std::uint64_t count, std::int64_t* values, std::size_t size);
    std::uint64_t draw_at(keyed_random& source, std::uint64_t key, std::uint64_t count);

    policy d_policy;
    int d_place;
    std::vector<std::int64_t> d_available;
    std::vector<std::int64_t> d_labels;   //!< by channel; empty unless they are private
    std::vector<std::int64_t> d_channels; //!< by label
    bool d_is_fixed = false;
    node_view d_view;                         //!< in labels
    std::vector<std::uint8_t> d_is_available; //!< by label
    keyed_random d_stream;
    keyed_random d_keyed;
    keyed_random d_fillers;
    keyed_random d_shuffles;
    keyed_random d_sets; //!< the same at both nodes, like the next
    keyed_random d_shared;
    std::vector<choice>* d_script = nullptr;
    std::uint64_t d_draws = 0;
    std::uint64_t d_keyed_draws = 0;
    std::uint64_t d_fillers_drawn = 0;
    std::optional<choice> d_sequence;
    bool d_drawn_freely = false;
    std::uint64_t d_period = 0;
    std::uint64_t d_lead_in = 0;
    std::array<std::uint64_t, 2>
        d_stride{}; //!< a period, and the step of listed_phase() in it
    std::unique_ptr<algorithm> d_algorithm;
    batched_algorithm* d_batched = nullptr;
    protocol_algorithm* d_protocol = nullptr;
};

} // namespace gr::rendezvous
